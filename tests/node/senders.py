"""Sends universe 1 over sACN and universe 2 over Art-Net to loopback, for half a minute."""

import time

import sacn
from stupidArtnet import StupidArtnet

streaming = sacn.sACNsender(bind_port=0, universeDiscovery=False)
streaming.start()
streaming.activate_output(1)
streaming[1].destination = "127.0.0.1"
streaming[1].dmx_data = (10, 20, 30)

art_net = StupidArtnet("127.0.0.1", universe=2, packet_size=4)
art_net.set(bytearray([40, 50, 60, 0]))
for _ in range(300):
    art_net.show()
    time.sleep(0.1)
streaming.stop()
