"""pymodbus-server.py tcp|rtu|rtu-over-tcp PORT: two units whose registers are packed by Python, not by us."""
import asyncio
import struct
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer


def words(layout, value, order="ABCD"):
    packed = struct.pack(">" + layout, value)
    sent = bytes(packed["ABCD".index(letter)] for letter in order if "ABCD".index(letter) < len(packed))
    return list(struct.unpack(f">{len(sent) // 2}H", sent))


def unit(holding, inputs):
    blocks = {"hr": ModbusSequentialDataBlock(0, holding), "ir": ModbusSequentialDataBlock(0, inputs)}
    return ModbusSlaveContext(**blocks, zero_mode=True)


every_kind = [
    word
    for order in ("ABCD", "CDAB", "BADC", "DCBA")
    for layout, value in (("h", -12345), ("H", 54321), ("i", -123456789), ("I", 3987654321), ("f", -1234.625))
    for word in words(layout, value, order)
]
units = {
    1: unit(words("f", 40.0) + words("i", 600, "CDAB"), every_kind),
    2: unit(words("h", -32768) + [0x0105, 215], [0]),
}


async def serve(kind, port):
    context = ModbusServerContext(slaves=units, single=False)
    if kind == "rtu":
        server = ModbusSerialServer(context, ModbusRtuFramer, port=port, baudrate=115200, ignore_missing_slaves=True)
        await server.start()
    else:
        framer = ModbusSocketFramer if kind == "tcp" else ModbusRtuFramer
        server = ModbusTcpServer(context, framer, address=("127.0.0.1", int(port)), allow_reuse_address=True)
    await server.serve_forever()


asyncio.run(serve(*sys.argv[1:]))
