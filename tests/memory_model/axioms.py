"""The outcomes that RC11 allows a litmus test, from its axioms and by brute force.

This shares no idea with the checker's model, which it is there to judge. It follows Lahav et al.,
"Repairing Sequential Consistency in C/C++11", except that another thread's store ends a release
sequence, as in C11. A relation is a list with a bit set of successors for each event.
"""
from collections import namedtuple
from itertools import permutations, product

Event = namedtuple("Event", "thread operation order place value")


def then(first, *others):
    for other in others:
        joined = []
        for row in first:
            reached = 0
            while row:
                reached |= other[(row & -row).bit_length() - 1]
                row &= row - 1
            joined.append(reached)
        first = joined
    return first


def either(*relations):
    rows = relations[0]
    for relation in relations[1:]:
        rows = [one | other for one, other in zip(rows, relation)]
    return rows


def closure(relation):
    rows = list(relation)
    for middle in range(len(rows)):
        rows = [row | rows[middle] if row >> middle & 1 else row for row in rows]
    return rows


def irreflexive(relation):
    return not any(row >> index & 1 for index, row in enumerate(relation))


def is_consistent(events, source, rank):
    """`source` maps each read to its store, or to None; `rank` each store to its place in turn."""
    every = range(len(events))

    def relation(holds):
        return [sum(1 << b for b in every if holds(a, b)) for a in every]

    def only(holds):
        return [holds(events[a]) << a for a in every]

    def same_place(a, b):
        return events[a].place is not None and events[a].place == events[b].place

    if any(rank[a] != rank.get(source[a], -1) + 1 for a in source if a in rank):
        return False
    same = only(lambda event: True)
    sb = relation(lambda a, b: a < b and events[a].thread == events[b].thread)
    rf = relation(lambda a, b: source.get(b) == a)
    if not irreflexive(closure(either(sb, rf))):
        return False
    mo = relation(lambda a, b: a in rank and b in rank and same_place(a, b) and rank[a] < rank[b])
    rb = relation(lambda a, b: a != b and a in source and b in rank and same_place(a, b)
                  and rank.get(source[a], -1) < rank[b])
    eco = closure(either(rf, mo, rb))

    def continues(a, b):
        return a in rank and (a == b or mo[a] >> b & 1 and all(
            events[c].thread == events[a].thread or c in source
            for c in rank if mo[a] >> c & 1 and (c == b or mo[c] >> b & 1)))

    fences = only(lambda event: event.operation == "fence")
    sw = then(only(lambda event: event.order in ("rel", "acq_rel", "sc")),
              either(same, then(fences, sb)), relation(continues), rf,
              either(same, then(sb, fences)),
              only(lambda event: event.order in ("acq", "acq_rel", "sc")))
    hb = closure(either(sb, sw))
    if not irreflexive(then(hb, either(same, eco))):
        return False
    sb_apart = relation(lambda a, b: sb[a] >> b & 1 and not same_place(a, b))
    hb_together = relation(lambda a, b: hb[a] >> b & 1 and same_place(a, b))
    scb = either(sb, then(sb_apart, hb, sb_apart), hb_together, mo, rb)
    sc = only(lambda event: event.order == "sc")
    sc_fences = then(sc, fences)
    psc = either(then(either(sc, then(sc_fences, hb)), scb, either(sc, then(hb, sc_fences))),
                 then(sc_fences, either(hb, then(hb, eco, hb)), sc_fences))
    return irreflexive(closure(psc))


def allowed_outcomes(events):
    """Each is the digits that the loads and exchanges read, in the order of the events."""
    reads = [a for a, event in enumerate(events) if event.operation in ("load", "exchange")]
    stores = {event.place: [] for event in events}
    for a, event in enumerate(events):
        if event.operation in ("store", "exchange"):
            stores[event.place].append(a)
    ranks = [{a: rank for turn in turns for rank, a in enumerate(turn)}
             for turns in product(*map(permutations, stores.values()))]
    outcomes = set()
    for sources in product(*([None] + stores[events[a].place] for a in reads)):
        outcome = "".join("0" if a is None else str(events[a].value) for a in sources)
        if outcome not in outcomes and any(
                is_consistent(events, dict(zip(reads, sources)), rank) for rank in ranks):
            outcomes.add(outcome)
    return outcomes
