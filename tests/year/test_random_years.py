"""Random imports, corrections, renames, copies, jobs and undos, against a plain model of the totals.

The model knows nothing of keys. A boiler has a throughput, and each of its pollutants a factor or reported tons.
"""

import itertools
from copy import deepcopy

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pytest import approx

from support.helpers import codes, tons
from support.years import ESTIMATE, Plant

SITES = (f"RANDOM{number}" for number in itertools.count())
BOILERS = st.sampled_from("AB")
GASES = ("NOX", "CO")
AMOUNTS = st.integers(1, 40).map(lambda tens: 10 * tens)
SCCS = st.sampled_from(["", "10200602", "1-02-006-02"])
CHOICES = st.integers(0, 9)


def sums(year):
    """A factor is in lb for each MMscf."""
    found = {}
    for boiler in year["boilers"].values():
        for gas, (factor, reported) in boiler["gases"].items():
            found[boiler["ids"][-1], gas] = boiler["fuel"] * factor / 2000 if reported is None else reported
    return found


class Years(RuleBasedStateMachine):
    ledger = None

    def __init__(self):
        super().__init__()
        self.plant = Plant(self.ledger, next(SITES))
        self.model = {"year": 2025, "boilers": {}, "earlier": {}, "sent": {}}
        self.undoable = []
        self.names = itertools.count()

    @property
    def inventory(self):
        return self.plant[self.model["year"]]

    def change(self, act):
        """Runs what changes the ledger. Call it before changing the model."""
        before = next(self.ledger.history(site=self.plant.site), None)
        act()
        newest = next(self.ledger.history(site=self.plant.site))
        if before is None or newest.change_id != before.change_id:
            self.undoable.append((newest.change_id, deepcopy(self.model)))

    def load(self, *rows, **how):
        self.change(lambda: self.plant.load(*rows, year=self.model["year"], **how))

    def any_id(self, name, choice):
        ids = self.model["boilers"][name]["ids"]
        return ids[choice % len(ids)]

    @initialize()
    def first_year(self):
        for name in "AB":
            self.model["boilers"][name] = {"ids": [name], "fuel": 100, "gases": dict.fromkeys(GASES, (20, None))}
        rows = [f"{name},{gas},100,MMscf,20,lb/MMscf" for name in "AB" for gas in GASES]
        self.plant.load(f"source,pollutant,{ESTIMATE}", *rows)

    @rule(
        name=BOILERS,
        choice=CHOICES,
        scc=SCCS,
        has_point=st.booleans(),
        fuel=AMOUNTS,
        factor=AMOUNTS,
        echo=st.booleans(),
    )
    def import_estimates(self, name, choice, scc, has_point, fuel, factor, echo):
        place = f"{self.any_id(name, choice)},{'S' * has_point},{scc}"
        own_tons = f"{fuel * factor / 2000:.2f}" * echo
        rows = [f"{place},{gas},{fuel},MMscf,{factor},lb/MMscf,{own_tons}" for gas in GASES]
        self.load(f"source,point,scc,pollutant,{ESTIMATE},tons", *rows)
        self.model["boilers"][name].update(fuel=fuel, gases=dict.fromkeys(GASES, (factor, None)))

    @rule(
        name=BOILERS,
        choice=CHOICES,
        scc=SCCS,
        has_point=st.booleans(),
        amount=AMOUNTS,
        mode=st.sampled_from([None, "above-zero", "existing-annual"]),
    )
    def correct_tons(self, name, choice, scc, has_point, amount, mode):
        reported = amount + 0.125  # which no throughput and factor here give
        row = f"{self.any_id(name, choice)},{'S' * has_point},{scc},NOx,{reported}"
        self.load("source,point,scc,pollutant,tons", row, mode=mode)
        gases = self.model["boilers"][name]["gases"]
        gases["NOX"] = (gases["NOX"][0], reported)

    @rule(name=BOILERS, choice=CHOICES, fuel=AMOUNTS, by_month=st.booleans())
    def import_fuel(self, name, choice, fuel, by_month):
        source = self.any_id(name, choice)
        if by_month:
            rows = (f"{month},{source},{fuel if month == 1 else 0},MMscf" for month in range(1, 13))
            self.load("month,source,throughput,unit", *rows, replace_year=True)
        else:
            self.load("Unit,Gas burned (Mscf)", f"{source},{1000 * fuel}")
        self.model["boilers"][name]["fuel"] = fuel

    @rule(name=BOILERS)
    def rename(self, name):
        ids = self.model["boilers"][name]["ids"]
        new_id = f"{name}-NEW{next(self.names)}"
        self.change(lambda: self.inventory.sources.rename(ids[-1], new_id))
        ids.append(new_id)

    @precondition(lambda self: any(len(boiler["ids"]) > 1 for boiler in self.model["boilers"].values()))
    @rule(amount=AMOUNTS)
    def make_a_twin_and_merge_it(self, amount):
        boiler = next(boiler for boiler in self.model["boilers"].values() if len(boiler["ids"]) > 1)
        row = f"{boiler['ids'][0]},CO,{boiler['fuel']},MMscf,{amount},lb/MMscf"
        made = self.plant.load(f"source,pollutant,{ESTIMATE}", row, year=self.model["year"], add_as_new=True).change
        assert "TWIN_RECORD" in codes(self.inventory.totals().findings)
        merged = self.inventory.jobs.merge_twins().change
        self.undoable.append(((merged.change_id, made.change_id), deepcopy(self.model)))
        boiler["gases"]["CO"] = (amount, None)

    @rule()
    def copy_year(self):
        year = self.model["year"]
        self.change(lambda: self.inventory.copy_to(year + 1))
        self.model["earlier"][year] = sums(self.model)
        self.model["year"] += 1

    @precondition(lambda self: self.model["year"] not in self.model["sent"])
    @rule()
    def submit(self):
        year = self.model["year"]
        self.change(lambda: self.inventory.copy_to(year, "submittal"))
        self.model["sent"][year] = sums(self.model), self.inventory.fee("TX", rate=60).total_usd

    @rule(name=BOILERS)
    def zero(self, name):
        boiler = self.model["boilers"][name]
        self.change(lambda: self.inventory.jobs.zero(source=boiler["ids"][-1], pollutant="CO"))
        boiler["gases"]["CO"] = (boiler["gases"]["CO"][0], 0)

    @rule(job=st.sampled_from(["calculate", "ozone", "confirm", "merge_twins", "apply_path_defaults", "fee"]))
    def change_no_tons(self, job):
        inventory = self.inventory
        acts = {
            "calculate": inventory.calculate,
            "ozone": inventory.ozone,
            "confirm": lambda: inventory.jobs.confirm(all=True),
            "fee": lambda: inventory.keep_fee_setting(inventory.fee("TX", rate=60, use_allowable=True).setting),
        }
        self.change(acts.get(job) or getattr(inventory.jobs, job))

    @precondition(lambda self: self.undoable)
    @rule()
    def undo(self):
        change_ids, self.model = self.undoable.pop()
        for change_id in change_ids if isinstance(change_ids, tuple) else [change_ids]:
            self.ledger.undo(change_id)

    @invariant()
    def each_emission_counts_once_and_nothing_else_moves(self):
        assert tons(self.inventory, "source") == approx(sums(self.model))
        for year, expected in self.model["earlier"].items():
            assert tons(self.plant[year], "source") == approx(expected)
        for year, (expected, fee_usd) in self.model["sent"].items():
            submittal = self.ledger.inventory(self.plant.site, year, "submittal")
            assert tons(submittal, "source") == approx(expected)
            assert submittal.fee("TX", rate=60).total_usd == fee_usd


def test_random_work_never_counts_an_emission_twice_or_moves_a_submittal(local):
    Years.ledger = local
    run_state_machine_as_test(
        Years, settings=settings(max_examples=10, stateful_step_count=20, phases=[Phase.generate])
    )
