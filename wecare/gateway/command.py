"""Bridge a home's MQTT devices, chest straps and cameras to a WeCare server."""

import logging
from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

from wecare.gateway.broker import tls_context
from wecare.gateway.config import Config, read_config
from wecare.gateway.service import serve

log = logging.getLogger(__name__)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("config", type=Path, help="a TOML file like deploy/gateway.toml")
    parser.add_argument("--check", action="store_true", help="check the file and stop, connecting to nothing")


def run(args: Namespace) -> None:
    config = read_config(args.config)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("wecare").setLevel(logging.INFO)
    server = urlsplit(config.server.socket_url)
    if server.scheme == "ws" and server.hostname not in ("localhost", "127.0.0.1", "::1"):
        log.warning("`server.url` is not https, so the token and the home's data travel unencrypted.")
    if config.straps:
        import_module("bleak")  # If it is missing, say so now.
    if not args.check:
        log.info("Starting. %s", _summary(config))
        return serve(config)
    if config.mqtt:
        tls_context(config.mqtt)
    for each in config.early_warnings:
        from wecare.gateway.early.warner import Warner

        Warner(each, print)  # Loads its model.
    print(f"{args.config} is valid. {_summary(config)}")


def _summary(config: Config) -> str:
    broker = "{}:{}".format(*config.mqtt.address) if config.mqtt else "none"
    cameras = ", ".join(camera.slug for camera in config.cameras) or "none"
    straps = ", ".join(strap.sensor for strap in config.straps) or "none"
    early = (
        ", ".join("+".join(unit.sensor for unit in each.units) for each in config.early_warnings) or "none"
    )
    return (
        f"Server: {config.server.url}. MQTT broker: {broker}. Cameras: {cameras}. "
        f"Straps: {straps}. Early warning: {early}."
    )
