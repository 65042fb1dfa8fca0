"""A PLC that sends telegrams with iba's header. Each line of its input is JSON: the counter, the coil and ten torques."""
import json
import socket
import struct
import sys
import time

way, host, port = sys.argv[1], sys.argv[2], int(sys.argv[3])
if way == "udp":
    link = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    link.connect((host, port))
elif way == "connect":
    link = socket.create_connection((host, port))
else:
    link, _ = socket.create_server((host, port)).accept()

for line in sys.stdin:
    counter, coil, torques = json.loads(line)
    link.sendall(struct.pack(">hhh2x16s10f", 64, 1, counter, coil.encode("latin-1"), *torques))
    time.sleep(0.002)
