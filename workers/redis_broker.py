"""kombu's Redis transport, mended for a Redis that freezes.

When an acknowledgement fails, kombu goes on counting the message against the worker's prefetch of
one, and that worker never takes another. Here it is let go. Redis then delivers it again after the
visibility timeout, and it claims nothing.
"""

from kombu.transport import redis, virtual


class QoS(redis.QoS):
    def ack(self, delivery_tag: str) -> None:
        try:
            super().ack(delivery_tag)
        finally:
            virtual.QoS.ack(self, delivery_tag)


class Channel(redis.Channel):
    QoS = QoS


class Transport(redis.Transport):
    Channel = Channel
