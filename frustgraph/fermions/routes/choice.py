"""Choose a route for each connected component, the cheap and the accurate ones first."""

from __future__ import annotations

import gc
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from frustgraph.errors import InputError, LimitError
from frustgraph.fermions.family import BrokenRelation, Family, recognize
from frustgraph.fermions.routes.component import Component, Core, Merges, Part
from frustgraph.fermions.routes.counting import Clique, HoleFree, Member, MergedMembers
from frustgraph.fermions.routes.cycles import RootTree
from frustgraph.fermions.routes.identities import by_identities
from frustgraph.fermions.routes.majorana import LineGraph
from frustgraph.fermions.routes.settings import Settings
from frustgraph.fermions.routes.simplicial import Simplicial
from frustgraph.graphs.claws import find_claw
from frustgraph.graphs.cliques import find_simplicial_clique
from frustgraph.graphs.holes import find_even_hole
from frustgraph.graphs.line_graphs import root_graph
from frustgraph.graphs.twins import collapse_twins
from frustgraph.pauli.hamiltonian import Hamiltonian

_MANY_TERMS = 2000


@dataclass(frozen=True)
class Refusal:
    """Why a component has no route, and the structure that shows it."""

    reason: str
    witness: Any


def choose_routes(H: Hamiltonian, settings: Settings) -> tuple[Component, ...] | Refusal:
    """Return each component with its route, or the refusal of the first one that has none."""
    try:
        H.floats()
        not_numeric = None
    except InputError as error:
        not_numeric = error
    components = []
    with _collector_paused() if len(H) > _MANY_TERMS else nullcontext():
        for terms in H.adjacency().components():
            found = _choose(Part(H, terms), settings, not_numeric)
            if isinstance(found, Refusal):
                return found
            components.append(found)
    return tuple(components)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Keep Python from walking a graph's lists again and again, which doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def prepared(component: Component) -> Component:
    """Return the component, or its line graph's matrix if counting roots passes its limit."""
    core = component.core
    if isinstance(core, HoleFree):
        try:
            component.blocks(next(iter(component.space)))
        except LimitError:
            if core.bilinear is None:
                raise
            return Component(core.bilinear, component.merges)
    return component


def _choose(part: Part, settings: Settings, not_numeric: InputError | None) -> Component | Refusal:
    if len(part.terms) <= 2:
        return Component(Clique(part, settings))
    member = None if not_numeric else recognize(part.operator(), tolerance=settings.tolerance)
    if isinstance(member, Family):
        return Component(Member(part, settings, member))
    if core := _by_graph(part, settings):
        return Component(core)
    left, steps = collapse_twins(part.graph)
    merges = Merges(part, left, steps) if steps else None
    rest = part.subset(left) if steps else part
    if merges and (core := _by_graph(rest, settings)):
        return Component(core, merges)
    if merges and not not_numeric and (core := MergedMembers.of(rest, settings, merges)):
        return Component(core, merges)
    claw = find_claw(rest.graph)
    if claw is None and find_simplicial_clique(rest.graph) is not None:
        return Component(Simplicial(rest, settings), merges)
    if not_numeric:
        raise InputError(f"The graph alone does not decide this verdict. {not_numeric}")
    broken = member.witness if member and isinstance(member.witness, BrokenRelation) else None
    # A relation that partly cancels is judged by the family's stricter measure of rounding.
    if broken is None or broken.size >= 1:
        component = by_identities(part, settings, None)
        if component := component or (by_identities(rest, settings, merges) if merges else None):
            return component
    # Many a tree fits in the paper's lattice. Without a hole, its claw says more than a relation.
    if member and (claw is None or _even_hole(part, settings) or (broken and broken.size < 1)):
        return Refusal(member.reason, member.witness)
    if claw is not None:
        return Refusal("The graph has a claw, and no known route cancels it.", claw)
    return Refusal(
        "The graph has no claw, but it has an even hole and no simplicial clique.",
        _even_hole(rest, settings),
    )


def _even_hole(part: Part, settings: Settings) -> tuple[Hashable, ...] | None:
    return find_even_hole(part.graph, max_steps=settings.max_steps)


def _by_graph(part: Part, settings: Settings) -> Core | None:
    """Return the core for a graph that is solved at any size, whatever its couplings."""
    graph = part.graph
    if 2 * graph.n_edges == graph.n * (graph.n - 1):
        return Clique(part, settings)
    if (root := root_graph(graph)) is not None:
        bilinear = LineGraph(part, settings, RootTree(root.n, root.ends))
        return bilinear if bilinear.root.has_even_cycle() else HoleFree(part, settings, bilinear)
    if find_claw(graph) is None and _even_hole(part, settings) is None:
        return HoleFree(part, settings)
    return None
