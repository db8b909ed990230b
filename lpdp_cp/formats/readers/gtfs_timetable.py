"""Reduce a GTFS timetable to segments: the rides between two stations that follow each other.

Every trip counts once, whatever its calendar or its frequency.
"""

import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..places import Point, metres_between
from ..text.document import Document, quote
from ..text.numerals import parse_count
from .gtfs_tables import rows

_DAY = 24 * 3600


class Station(NamedTuple):
    id: str
    name: str
    place: Point | None


class Call(NamedTuple):
    """A trip's halt at a station. Times are in seconds, and NaN where the feed leaves them out."""

    station: Station
    arrival: float
    departure: float


@dataclass
class Segment:
    """The rides between two stations, in either direction."""

    seconds: Counter[float] = field(default_factory=Counter)
    lines: set[str] = field(default_factory=set)


Segments = dict[tuple[Station, Station], Segment]


def read_segments(
    routes: Document, trips: Document, stop_times: Document, stations: dict[str, Station]
) -> Segments:
    line_names = _line_names(routes, trips)
    segments: Segments = defaultdict(Segment)
    for trip, calls in _trips(stop_times, stations, line_names):
        for one, other, seconds in _rides(calls):
            segment = segments[(one, other) if one.id < other.id else (other, one)]
            segment.lines.add(line_names[trip])
            if not math.isnan(seconds):
                segment.seconds[seconds] += 1
    if not segments:
        raise stop_times.error(None, "no trip calls at two stations")
    return segments


def read_stations(stops: Document) -> dict[str, Station]:
    """Each stop's station: the last of its chain of parents, or else the stop itself."""
    stops.check_vertex_count(r"\n[^\n,]")
    own: dict[str, Station] = {}
    parents = {}
    columns = "stop_name", "stop_lon", "stop_lat", "parent_station"
    for line, (id, name, lon, lat, parent) in rows(stops, ["stop_id"], columns):
        station = Station(id, name, _place(stops, line, lon, lat))
        if own.setdefault(id, station) != station:
            raise stops.error(line, f"a second stop has the id {quote(id)}")
        parents[id] = parent
        stops.check_size(line, len(own))
    # An extract of a feed may leave out a parent, which then takes after its first platform.
    for id, parent in parents.items():
        if parent:
            own.setdefault(parent, own[id]._replace(id=parent))
    stations = {}
    for id in own:
        # A boarding area belongs to a platform, and a platform to a station.
        parent = parents.get(id) or id
        stations[id] = own[parents.get(parent) or parent]
    return stations


def _place(stops: Document, line: int, lon: str, lat: str) -> Point | None:
    if not lon and not lat:
        return None
    try:
        if abs(float(lon)) <= 180 and abs(float(lat)) <= 90:
            return float(lon), float(lat)
    except ValueError:
        pass
    raise stops.error(line, f"{quote(lat)} and {quote(lon)} are no latitude and longitude")


def _line_names(routes: Document, trips: Document) -> dict[str, str]:
    """The name of each trip's line."""
    named = rows(routes, ["route_id"], ["route_short_name", "route_long_name"])
    names = {id: short or long or id for _, (id, short, long) in named}
    listed = rows(trips, ["trip_id", "route_id"])
    return {trip: names.get(route, route) for _, (trip, route) in listed}


def _trips(
    stop_times: Document, stations: dict[str, Station], line_names: dict[str, str]
) -> Iterator[tuple[str, list[Call]]]:
    """Yield each trip with its calls in order. The table may list them in any order."""
    served = list(stations.values())
    numbers = {stop: number for number, stop in enumerate(stations)}
    # A city has millions of calls, so until its turn a trip keeps each as five machine numbers.
    packed: dict[str, array[float]] = defaultdict(lambda: array("d"))
    table = rows(
        stop_times, ["trip_id", "stop_id", "stop_sequence"], ["arrival_time", "departure_time"]
    )
    for line, (trip, stop, sequence, arrival, departure) in table:
        if not stop:  # A ride on demand serves an area, and no stop.
            continue
        if trip not in line_names:
            raise stop_times.error(line, f"the trip {quote(trip)} is not in trips.txt")
        if stop not in numbers:
            raise stop_times.error(line, f"the stop {quote(stop)} is not in stops.txt")
        if (position := parse_count(sequence.removesuffix(".0"))) is None or position > 2**53:
            raise stop_times.error(line, f"the stop_sequence {quote(sequence)} is not a count")
        try:
            times = _seconds(arrival or departure), _seconds(departure or arrival)
        except ValueError as error:
            raise stop_times.error(line, str(error)) from None
        packed[trip].extend((position, line, numbers[stop], *times))
    tie = None
    for trip, values in packed.items():
        calls = sorted(zip(*(values[start::5] for start in range(5)), strict=True))
        tie = tie or next(
            (call[1] for before, call in pairwise(calls) if before[0] == call[0]), None
        )
        yield trip, [Call(served[int(stop)], *times) for _, _, stop, *times in calls]
    if tie:
        problem = "this trip has this stop_sequence twice; such calls stay in the order of the file"
        stop_times.warn(int(tie), problem)


@lru_cache(maxsize=2**17)
def _seconds(time: str) -> float:
    """The seconds since the day of service began. The hours may pass 24."""
    if not time:
        return math.nan
    if not (found := re.fullmatch(r"([0-9]{1,4}):([0-5][0-9])(?::([0-5][0-9]))?", time)):
        raise ValueError(f"expected a time such as 08:30:00, found {quote(time)}")
    return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)


def _rides(calls: list[Call]) -> Iterator[tuple[Station, Station, float]]:
    """Yield each two stations in a row, and the seconds from departure to arrival, or NaN."""
    seconds = [math.nan] * (len(calls) - 1)
    timed = [place for place, call in enumerate(calls) if not math.isnan(call.arrival)]
    for first, last in pairwise(timed):
        total = calls[last].arrival - calls[first].departure
        if total < -_DAY / 2:  # Some feeds go back to 00:00:00 at midnight.
            total += _DAY
        if total >= 0:
            seconds[first:last] = _shares(total, calls[first : last + 1])
    for (call, following), taken in zip(pairwise(calls), seconds, strict=True):
        if call.station is not following.station:
            yield call.station, following.station, taken


def _shares(total: float, calls: list[Call]) -> list[float]:
    """Share the time between two timed calls among the rides between, by distance, in seconds."""
    if len(calls) == 2:
        return [total]
    lengths = [metres(call.station, following.station) for call, following in pairwise(calls)]
    known = [length for length in lengths if length is not None]
    if len(known) < len(lengths) or not any(known):
        known = [1] * len(lengths)
    along = list(accumulate(known, initial=0))
    times = [round(total * distance / along[-1]) for distance in along]
    return [later - earlier for earlier, later in pairwise(times)]


def metres(one: Station, other: Station) -> float | None:
    return round(metres_between(one.place, other.place), 3) if one.place and other.place else None
