"""A stand-in for e-mail or chat. It prints each alert that is sent to json://127.0.0.1:PORT."""

import json
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer


class Channel(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        alert = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        print(f"{alert['title']}\n{alert['message']}\n", flush=True)
        self.send_response(200)
        self.end_headers()


HTTPServer(("127.0.0.1", int(sys.argv[1])), Channel).serve_forever()
