"""asyncua as a PLC or as a client. Each line of its input is a JSON list: a method and its arguments. It answers each with a line."""
import asyncio
import json
import logging
import sys

from asyncua import Client, Server, ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256


def plain(data):
    return {"status": data.StatusCode.name, "type": data.Value.VariantType.name, "value": data.Value.Value}


class Peer:
    async def serve(self, port, namespaces, values, secure=None):
        """The variables are in the last of the namespaces."""
        self.server = Server(user_manager=self if secure else None)
        await self.server.init()
        self.server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
        policy = ua.SecurityPolicyType
        self.server.set_security_policy([policy.Basic256Sha256_SignAndEncrypt if secure else policy.NoSecurity])
        if secure:
            await self.server.load_certificate(secure["cert"])
            await self.server.load_private_key(secure["key"], format="pem")
        self.index = [await self.server.register_namespace(uri) for uri in namespaces][-1]
        await self.add(values)
        await self.server.start()

    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(role=UserRole.User) if (username, password) == ("gateway", "right-word") else None

    async def add(self, values):
        for name, (kind, value) in values.items():
            variant = ua.Variant(int(value) if "Int" in kind else value, ua.VariantType[kind])
            await self.server.nodes.objects.add_variable(ua.NodeId(name, self.index), name, variant)

    async def set(self, name, kind, value, status="Good"):
        data = ua.DataValue(ua.Variant(value, ua.VariantType[kind]), ua.StatusCode(getattr(ua.StatusCodes, status)))
        await self.server.write_attribute_value(ua.NodeId(name, self.index), data)

    async def halt(self):
        await self.server.stop()

    async def endpoints(self, url):
        found = await Client(url, timeout=30).connect_and_get_server_endpoints()
        return [[each.EndpointUrl, each.SecurityMode.name, each.SecurityPolicyUri.split("#")[1]] for each in found]

    async def connect(self, url, secure=None):
        self.client = Client(url, timeout=30, watchdog_intervall=30)
        if secure:
            self.client.application_uri = "urn:peer"
            await self.client.set_security(SecurityPolicyBasic256Sha256, secure["cert"], secure["key"])
            if "username" in secure:
                self.client.set_user(secure["username"])
                self.client.set_password(secure["password"])
        await self.client.connect()
        self.index = await self.client.get_namespace_index("urn:shaftwatch")

    def node(self, name):
        return self.client.get_node(ua.NodeId(name, self.index))

    async def read(self, name):
        return plain(await self.node(name).read_data_value(raise_on_bad_status=False))

    async def write(self, name, value):
        await self.node(name).write_value(ua.DataValue(ua.Variant(value, ua.VariantType.Double)))

    async def browse(self, *names):
        node = await self.client.nodes.objects.get_child([ua.QualifiedName(name, self.index) for name in names])
        return {each.BrowseName.Name: each.NodeId.Identifier for each in await node.get_children_descriptions()}

    async def subscribe(self, name):
        self.changes = []
        subscription = await self.client.create_subscription(100, self)
        await subscription.subscribe_data_change(self.node(name))

    def datachange_notification(self, node, value, data):
        self.changes.append(plain(data.monitored_item.Value))

    async def heard(self):
        return self.changes


async def main():
    logging.disable(logging.CRITICAL)
    peer = Peer()
    while line := await asyncio.to_thread(sys.stdin.readline):
        method, *arguments = json.loads(line)
        try:
            answer = {"result": await getattr(peer, method)(*arguments)}
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), flush=True)


asyncio.run(main())
