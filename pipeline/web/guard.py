"""Who may talk to the page. NiceGUI itself answers anyone, and takes sockets from any origin."""

from __future__ import annotations

import secrets
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from pipeline.web.uploads import UPLOAD_MB

TILES = "https://tile.openstreetmap.org"
_TOO_LARGE = f"An upload may be at most {UPLOAD_MB:,} MB."
_HEADERS = {
    # Vue compiles its templates in the browser, so scripts of the page's own must be free to run.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; "
    f"img-src 'self' data: blob: {TILES}; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Referrer-Policy": "strict-origin",  # never the token
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    port: int
    token: str

    @property
    def cookie(self) -> str:
        return f"readerplan_{self.port}"  # browsers share cookies between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request, received = HTTPConnection(scope), 0
        if refusal := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(*refusal)(scope, receive, send)

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > UPLOAD_MB * 1e6:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if "token" in request.query_params:
                    headers.append(
                        "Set-Cookie", f"{self.cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/"
                    )
            await send(message)

        return await self.app(scope, counting, with_headers)

    def _refusal(self, request: HTTPConnection) -> tuple[str, int] | None:
        host, port = request.headers.get("host", ""), "" if self.port == 80 else f":{self.port}"
        if host not in (f"127.0.0.1{port}", f"localhost{port}"):
            return "This page answers only at its own address.", 403
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "This page does not answer other sites.", 403
        given = request.query_params.get("token", request.cookies.get(self.cookie, ""))
        if not secrets.compare_digest(given.encode(), self.token.encode()):
            return "Open the whole address that readerplan web printed, with its token.", 403
        return (_TOO_LARGE, 413) if int(request.headers.get("content-length", 0)) > UPLOAD_MB * 1e6 else None
