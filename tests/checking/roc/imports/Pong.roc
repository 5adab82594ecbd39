module [pong]

import Ping # error

pong = Ping.ping
