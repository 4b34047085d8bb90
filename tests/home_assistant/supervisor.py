"""Stands in for the Supervisor: prints what an add-on announces, and passes its websocket on to Home Assistant.

It runs in Home Assistant's Python, for aiohttp. The real one also swaps the add-on's token for its own.
"""

import asyncio
import json
import os

import aiohttp
from aiohttp import web


async def discovery(request):
    if request.headers["Authorization"] != f"Bearer {os.environ['SUPERVISOR_TOKEN']}":
        raise web.HTTPUnauthorized
    print(json.dumps(await request.json()), flush=True)
    return web.json_response({"result": "ok", "data": {"uuid": "1"}})


async def websocket(request):
    async def pass_on(source, target):
        async for message in source:
            await target.send_str(message.data)
        await target.close()

    async with aiohttp.ClientSession() as session, session.ws_connect("http://127.0.0.1:8123/api/websocket") as core:
        addon = web.WebSocketResponse()
        await addon.prepare(request)
        await asyncio.gather(pass_on(addon, core), pass_on(core, addon))
    return addon


application = web.Application()
application.add_routes([web.post("/discovery", discovery), web.get("/core/websocket", websocket)])
web.run_app(application, host="127.0.0.1", port=8080, print=lambda _: print("null", flush=True))
