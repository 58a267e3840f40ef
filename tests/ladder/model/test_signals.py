import pytest

from ladder.model.settings import Setting, settings
from ladder.model.signals import Role, Signal, Signals, signals, write_ports
from ladder.model.types import Type
from ladder.reader.plant import parse_plant
from tests.support.random_settings import plant_with_settings

PLANT = """
structures:
  Step: {heat: {type: INT, initial: 20}, flags: {type: WORD}}
settings:
  recipe: {type: "ARRAY[-1..1] OF Step", initial: [{}, {heat: 30}]}
  recipe[0].heat: {range: [0, 250]}
  commands.3:
locals:
  commands: {type: WORD}
rungs:
  - [commands.3, assign: {"recipe[1].flags": commands, "recipe[-1]": "recipe[0]"}]
"""


def test_an_element_is_found_with_its_own_initial_value_and_range():
    known = signals(parse_plant(PLANT))
    heat = Signal("recipe[0].heat", Type.INT, 30, Role.SETTING, False, (0, 250))
    assert known["recipe[0].heat"] == heat
    assert known["recipe[-1].heat"] == Signal("recipe[-1].heat", Type.INT, 20, Role.SETTING, False)


@pytest.mark.parametrize(
    "name",
    [
        *("recipe", "recipe[0]", "recipe[2].heat", "recipe[00].heat", "recipe[-0].heat"),
        *("recipe[0].HEAT", "recipe[0].heat.1", "recipe[0].heat[0]", "recipe.heat", "recipe["),
        *("commands.2", "#write:recipe[0].heat", "#data:commands", "", None),
    ],
)
def test_only_the_exact_name_of_one_value_is_found(name):
    plant = parse_plant(PLANT)
    assert name not in signals(plant) and name not in settings(plant)


def test_only_bits_and_what_the_rungs_write_get_write_ports():
    plant = parse_plant(PLANT)
    names = ["recipe[-1].heat", "recipe[-1].flags", "recipe[1].flags", "commands.3"]
    assert [port.part.name for port in write_ports(plant)] == names
    assert settings(plant).of_signal("commands") == [Setting("commands", 3)]


@pytest.mark.parametrize("seed", range(8))
def test_a_lookup_agrees_with_the_full_list(seed):
    plant = plant_with_settings(seed)
    listed, fresh = dict(signals(plant).items()), Signals(plant)
    assert {name: fresh[name] for name in listed} == listed
    assert len(fresh) == len(listed)
    ported = [name for name, s in settings(plant).items() if s.is_shared or s.bit is not None]
    assert [port.part.name for port in write_ports(plant)] == ported
