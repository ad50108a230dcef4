"""What the formats share: choosing a road, checking its geometry, and laying out its two directions."""
