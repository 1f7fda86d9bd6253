"""An authenticator app, from RFC 6238."""

import base64
import hmac
import time


def totp(secret, periods_ahead=0):
    counter = int(time.time()) // 30 + periods_ahead
    digest = hmac.digest(base64.b32decode(secret), counter.to_bytes(8), "sha1")
    start = digest[-1] & 15
    return f"{(int.from_bytes(digest[start : start + 4]) & 0x7FFFFFFF) % 10**6:06}"
