"""Charts. Each is a function that draws on the Figure it is given, at whatever width that has."""
