"""Turns a table with a row for each link into a list of the stations at one of its ends."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from geokit.errors import InputError
from geokit.inputs.tables.layout import Layout
from geokit.inputs.tables.link_headers import OTHER_END, SITE_NAME, LinkHeader, read_headers
from geokit.inputs.tables.reading import header_index, require_header
from geokit.inputs.tables.table import Table
from geokit.inputs.tables.vocabulary import meaning_of

_FREQUENCIES = ("frequency", "lower_frequency", "upper_frequency")


def headers_of_end(headers: Sequence[str], layout: Layout) -> list[str]:
    """Those of `layout.link_end` and the common ones, as a list of stations would have them."""
    return list(_End(headers, layout).kept.values())


def table_of_end(table: Table, layout: Layout) -> tuple[Table, Layout]:
    """One end's columns, and the settings that serve them. Messages keep the file's headers."""
    assert layout.link_end is not None
    named = {**layout.columns, **layout.further_columns, "site": layout.link_end.site}
    for key, header in named.items():
        if header:
            require_header(table, header, f"columns.{key}")
    for header in layout.unread:
        require_header(table, header, "unread")
    end = _End(table.headers, layout)
    kept = end.without_repeats(table)
    end.refuse_roles(table, kept)
    end.require_own_frequency(table, layout)
    own = replace(
        table,
        headers=list(kept.values()),
        titles=[table.headers[index] for index in kept],
        rows=[[row[index] for index in kept] for row in table.rows],
        values={new: table.values[old] for new, old in enumerate(kept) if old in table.values},
        by_position=False,
    )
    columns, further = end.own(layout.columns), end.own(layout.further_columns)
    return own, replace(layout, columns=columns, further_columns=further, unread=(), link_end=None)


class _End:
    """One end's view of the headers. `kept` has the header that each of its columns is read by."""

    def __init__(self, headers: Sequence[str], layout: Layout) -> None:
        assert layout.link_end is not None
        self._headers, self._end = headers, layout.link_end.end
        self._found, self._is_one_way = read_headers(headers)
        for end, stated in layout.link_end.stated.items():
            for index in self._indices(stated):
                is_shared = index in self._indices(layout.link_end.stated[OTHER_END[end]])
                self._found[index] = LinkHeader(headers[index], None if is_shared else end)
        unread = self._indices(layout.unread)
        self._named = self._indices(
            [*self.own(layout.columns).values(), *self.own(layout.further_columns).values()]
        )
        self.kept = {
            index: headers[index] if index in self._named else each.plain
            for index, each in enumerate(self._found)
            if index not in unread and self._belongs(index)
        }
        if site := self._indices([layout.link_end.site]):
            self.kept = {at: each for at, each in self.kept.items() if each != SITE_NAME}
            self.kept[site[0]] = SITE_NAME

    def own(self, columns: Mapping[str, str]) -> dict[str, str]:
        """A key that names the other end's column takes the like column of this end, if any."""
        own = {}
        for key, header in columns.items():
            indices = self._indices([header])
            if indices and not self._belongs(indices[0]):
                like = replace(self._found[indices[0]], end=self._end)
                if like in self._found:
                    own[key] = self._headers[self._found.index(like)]
            else:
                own[key] = header
        return own

    def without_repeats(self, table: Table) -> dict[int, str]:
        """The frequency that the far end receives need not be read, if it only repeats ours."""

        def cells(index: int) -> list[str]:
            return [row[index] for row in table.rows]

        frequencies = [index for index in self.kept if self._is_frequency(index)]
        sent = [cells(at) for at in frequencies if not self._found[at].is_received_frequency]
        return {
            index: header
            for index, header in self.kept.items()
            if index in self._named
            or not (self._found[index].is_received_frequency and cells(index) in sent)
        }

    def refuse_roles(self, table: Table, kept: dict[int, str]) -> None:
        """Between ends A and B, a bare "Tx frequency" or "Rx gain" could be either end's."""
        for index, header in kept.items():
            meaning = meaning_of(header)
            if index in self._named or not (meaning and meaning.role):
                continue
            if meaning.role == "receiver" or self._found[index].end is None:
                key = "feeder_loss_db" if meaning.quantity == "feeder_loss" else meaning.quantity
                raise InputError(
                    f'{table.origin}: "{table.headers[index]}" does not say for which end and '
                    f"which direction it holds. Each end has one {key}, and its frequency is the "
                    f"one that it transmits. Set columns.{key}_a and columns.{key}_b, and add any "
                    "other such header to unread."
                )

    def require_own_frequency(self, table: Table, layout: Layout) -> None:
        """To guess what end B transmits would lose an interferer and a victim on every link."""
        is_stated = {*_FREQUENCIES} & {*layout.columns} or "frequency_ghz" in layout.defaults
        ends = {self._found[index].end for index in self.kept if self._is_frequency(index)}
        if self._end == "b" and "b" not in ends and not (is_stated or self._is_one_way):
            raise InputError(
                f"{table.origin}: no column gives the frequency that end B transmits. Set "
                'columns.frequency_b to its header, or to "" if only end A transmits. If both '
                "ends transmit on one frequency, set columns.frequency to that column."
            )

    def _belongs(self, index: int) -> bool:
        end = self._found[index].end
        if end is None and self._is_one_way and self._is_frequency(index):
            end = "a"
        return end in (None, self._end)

    def _is_frequency(self, index: int) -> bool:
        meaning = meaning_of(self._found[index].plain)
        return meaning is not None and meaning.quantity in _FREQUENCIES

    def _indices(self, names: Sequence[str]) -> list[int]:
        return [index for name in names if name for index in header_index(self._headers, name)]
