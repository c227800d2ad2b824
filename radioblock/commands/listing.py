"""`radioblock --help`: the commands, by who uses them."""

from typing import Any

from typer.core import TyperGroup

from radioblock.language import mark, tr

USERS = {
    mark("For a dispatcher"): ("demo", "console", "board", "drill"),
    mark("For a driver"): ("terminal",),
    mark("For a timetable planner"): (
        *("plan", "timetable", "intervals", "running-times", "forecast", "what-if", "report", "sim"),
    ),
    mark("For a signalling designer"): ("line", "braking", "level-crossing", "road", "road-day"),
    mark("For a safety assessor"): ("accidents", "campaign", "model-check", "locate", "journal"),
    mark("For an administrator"): ("centre", "keys", "controller"),
}


class ByUser(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        others = sorted(set(self.commands).difference(*USERS.values()))
        width = max(map(len, self.commands))
        for user, names in (*USERS.items(), (mark("Other commands"), others)):
            rows = [(name.ljust(width), self.commands[name].help) for name in names if name in self.commands]
            if rows:
                with formatter.section(tr(user)):
                    formatter.write_dl(rows)
