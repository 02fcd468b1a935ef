"""Installs and runs an Atoll cluster over ssh, from a file that lists its hosts:

  replicas = 2
  [master db0.example.org]
  [slave db1.example.org]
  [slave db2.example.org]

Every command can be run again. The certificates and tokens are kept in FILE.state.
docs/operations.md has the settings and the procedures.
"""

import argparse
import signal
import sys
from pathlib import Path

from . import Failure, say
from .install import install, remove
from .plan import Plan, read_plan
from .release import Release, built_release
from .running import start, stop
from .state import State
from .upgrade import Rollout
from .watching import logs, status

COMMANDS = {
    "check": "Read the file and list its nodes, without reaching any host",
    "install": "Put the program, the settings and the secrets on the hosts",
    "start": "Start the nodes, and wait until they are up to date",
    "stop": "Stop the nodes, also over a reboot",
    "restart": "Restart the nodes one by one, with the file's present settings",
    "status": "Show each node, and exit with 1 unless all is well",
    "logs": "Show the nodes' logs",
    "upgrade": "Move the slaves one by one to another release, and then the master",
    "remove": "Stop the nodes, and take all but their data off the hosts",
}


def count(text: str) -> int:
    if not text.isascii() or not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def command_parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"deploy/cluster {command}", allow_abbrev=False,
                                     description=COMMANDS[command] + ".")
    parser.add_argument("file", metavar="FILE", type=Path, help="the hosts file")
    parser.add_argument("nodes", metavar="NODE", nargs="*", default=[],
                        help="master, slave, a HOST or a HOST:PORT (default: every node)")
    if command in ("install", "upgrade"):
        default = "the cluster's own, or else " if command == "install" else ""
        parser.add_argument("--package", metavar="DEB", type=Path,
                            help=f"from deploy/package (default: {default}one of this checkout)")
    if command in ("upgrade", "restart"):
        parser.add_argument("--all-at-once", action="store_true",
                            help="stop every node, and then start them all")
    if command in ("start", "upgrade", "restart"):
        parser.add_argument("--wait", metavar="SECONDS", type=count, default=600,
                            help="how long a slave may take to be up to date (default: 600)")
    if command == "logs":
        parser.add_argument("-n", "--lines", metavar="N", type=count, default=50,
                            help="of each node (default: 50)")
        parser.add_argument("-f", "--follow", action="store_true", help="go on until Ctrl-C")
    if command == "remove":
        parser.add_argument("--delete-data", action="store_true", help="delete the data too")
        parser.add_argument("--yes", action="store_true", help="do not ask first on a terminal")
    return parser


def parse_arguments() -> tuple[str, argparse.Namespace]:
    parser = argparse.ArgumentParser(
        prog="deploy/cluster", usage="%(prog)s COMMAND FILE [NODE ...] [OPTIONS]",
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="commands:\n" + "\n".join(f"  {name:9}{text}" for name, text in COMMANDS.items()))
    parser.add_argument("command", metavar="COMMAND", choices=COMMANDS,
                        help="one of those below; each has a --help")
    command = parser.parse_args(sys.argv[1:2]).command
    return command, command_parser(command).parse_intermixed_args(sys.argv[2:])


def run(command: str, plan: Plan, options: argparse.Namespace) -> bool:
    nodes = plan.select(options.nodes)
    if command == "remove" and options.delete_data:
        plan.check_unambiguous(options.nodes)
    state = State(options.file)
    if command not in ("check", "status", "logs"):
        state.lock()
    match command:
        case "check":
            print(f"replicas = {plan.replicas}")
            for node in nodes:
                print(f"{node}: data in {node.data}",
                      *(f"{option.key} = {option.value}" for option in node.options), sep="; ")
        case "install":
            install(plan, state, nodes, options.package)
        case "start":
            start(plan, nodes, options.wait)
        case "stop":
            stop(nodes)
        case "restart":
            Rollout(plan, state, nodes, options.wait).restart(options.all_at_once)
        case "status":
            return status(plan, state, nodes)
        case "logs":
            return logs(nodes, options.lines, options.follow)
        case "upgrade":
            release = Release(options.package) if options.package else built_release()
            Rollout(plan, state, nodes, options.wait).upgrade(release, options.all_at_once)
        case "remove":
            remove(plan, state, nodes, options.delete_data, ask=not options.yes)
    return True


def main() -> int:
    command, options = parse_arguments()
    try:
        return 0 if run(command, read_plan(options.file), options) else 1
    except (Failure, OSError) as error:
        say(f"cluster: {error}")
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
