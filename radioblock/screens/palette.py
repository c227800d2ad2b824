"""What the command palette finds."""

from textual.command import Hit, Hits
from textual.system_commands import SystemCommandsProvider

from radioblock.language import tr


class Commands(SystemCommandsProvider):
    async def search(self, query: str) -> Hits:
        """It never finds nothing, since Textual would say so in English."""
        hits = [hit async for hit in super().search(query)]
        for hit in hits or [Hit(0, tr("No command has such a name."), lambda: None, text=query)]:
            yield hit
