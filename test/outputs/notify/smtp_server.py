"""aiosmtpd, which prints each mail as Python's own parser reads it.

Recipients named gone@ are refused for good, and full@ for the first two tries.
"""
import asyncio
import email
import email.policy
import json
import ssl
import sys

from aiosmtpd.smtp import SMTP, AuthResult

settings = json.loads(sys.argv[1])


class Handler:
    deferrals = 2

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("gone@"):
            return "550 5.1.1 No such user"
        if address.startswith("full@") and Handler.deferrals > 0:
            Handler.deferrals -= 1
            return "452 4.2.2 Mailbox full"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        print(json.dumps({
            "recipients": envelope.rcpt_tos,
            "headers": {name.lower(): str(value) for name, value in mail.items()},
            "type": mail.get_content_type(),
            "text": mail.get_body(("plain",)).get_content().replace("\r\n", "\n"),
            "files": {part.get_filename(): part.get_content() for part in mail.iter_attachments()},
            "encrypted": server.transport.get_extra_info("ssl_object") is not None,
            "signedIn": bool(session.authenticated),
        }), flush=True)
        return "250 OK"


def authenticate(server, session, envelope, mechanism, login):
    print("login", file=sys.stderr, flush=True)
    return AuthResult(success=login.password.decode() == settings.get("password"), handled=False)


async def serve():
    tls = None
    if "cert" in settings:
        tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        tls.load_cert_chain(settings["cert"], settings["key"])
    wrapped = settings.get("smtps", False)
    server = await asyncio.get_running_loop().create_server(
        lambda: SMTP(Handler(), hostname="mail", tls_context=None if wrapped else tls,
                     authenticator=authenticate, auth_require_tls=False),
        "127.0.0.1", settings["port"], ssl=tls if wrapped else None)
    await server.serve_forever()


asyncio.run(serve())
