"""Users' controllers: plain Python that looks at the city between steps, and gives orders."""

from taxisim.agents.controllers.orders import Book, Charge, Controller, Move, SetStops, Unbook
from taxisim.agents.controllers.plans import Stop
from taxisim.agents.controllers.view import City, Riders, Taxis

__all__ = [
    "Book",
    "Charge",
    "City",
    "Controller",
    "Move",
    "Riders",
    "SetStops",
    "Stop",
    "Taxis",
    "Unbook",
]
