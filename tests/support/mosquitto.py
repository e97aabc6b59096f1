"""A throw-away Mosquitto."""

import getpass
import json
import socket
from contextlib import ExitStack, contextmanager

from paho.mqtt.client import CallbackAPIVersion, Client, MQTTv5

from tests.needs import program
from tests.support.processes import free_port, running, wait_for


class Mosquitto:
    def __init__(self, folder, cleanup):
        self.folder, self.cleanup, self.port = folder, cleanup, free_port()

    def start(self, anonymous=True):
        config = self.folder / "mosquitto.conf"
        config.write_text(
            f"listener {self.port} 127.0.0.1\nallow_anonymous {str(anonymous).lower()}\n"
            f"user {getpass.getuser()}\nmax_queued_messages 100000\nset_tcp_nodelay true\n"
        )
        command = [program("mosquitto", also_in=["/usr/sbin", "/usr/local/sbin"]), "-c", config]
        self.cleanup.enter_context(running(command, self.folder / "mosquitto.log"))
        wait_for(lambda: socket.create_connection(("127.0.0.1", self.port)).close() is None, "Mosquitto")

    def stop(self):
        self.cleanup.close()

    def publish(self, topic, *payloads, retain=False):
        self.publish_all([(topic, payload) for payload in payloads], retain)

    def publish_all(self, messages, retain=False):
        """Returns once the broker has them. What is not text goes as JSON."""
        client = Client(CallbackAPIVersion.VERSION2)
        client.connect("127.0.0.1", self.port)
        for topic, payload in messages:
            sent = client.publish(
                topic, payload if isinstance(payload, str) else json.dumps(payload), 1, retain
            )
            while not sent.is_published():
                assert client.loop() == 0
        client.disconnect()

    @contextmanager
    def listening(self, topic):
        """Gives a list that grows with each message."""
        client, heard, subscribed = Client(CallbackAPIVersion.VERSION2, protocol=MQTTv5), [], []
        client.on_message = lambda _client, _data, message: heard.append(message)
        client.on_subscribe = lambda *_: subscribed.append(True)
        client.connect("127.0.0.1", self.port)
        client.subscribe(topic)
        client.loop_start()
        try:
            wait_for(lambda: subscribed, "the subscription")
            yield heard
        finally:
            client.disconnect()
            client.loop_stop()


@contextmanager
def mosquitto(folder):
    with ExitStack() as cleanup:
        broker = Mosquitto(folder, cleanup)
        broker.start()
        yield broker
