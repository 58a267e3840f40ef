from pathlib import Path

import pytest

from ladder.lowering.to_netlist import flatten
from ladder.model.size_limits import check_flat_size
from ladder.reader.plant import parse_plant
from ladder.source.diagnostics import InputError


def plant(member):
    rung = f'  - [assign: {{n: "area.{member}[n]"}}]\n'
    return f"""
ladder: 1
structures:
  Area:
    few: {{type: "ARRAY[0..9] OF INT"}}
    many: {{type: "ARRAY[0..49999] OF INT"}}
locals:
  area: {{type: Area}}
  n: {{type: INT}}
rungs:
{rung * 30}"""


def test_in_a_netlist_an_index_counts_the_elements_that_it_can_choose_and_not_its_whole_tag():
    check_flat_size(parse_plant(plant("few")))
    large = parse_plant(plant("many"))
    with pytest.raises(InputError, match="too-large"):
        flatten(large)


def test_a_subroutine_counts_once_for_each_call():
    head, _ = plant("many").split("rungs:\n")
    head += "subroutines:\n  work:\n" + "  - [assign: {area: area}]\n" * 6
    assert parse_plant(f"{head}rungs: [[subroutine: work]]").main.subroutines
    with pytest.raises(InputError, match="too-large"):
        parse_plant(f"{head}rungs: [[subroutine: work, subroutine: work]]")


def test_a_plant_with_many_indices_into_a_large_array_runs_but_is_not_proved(cli):
    Path("p.yaml").write_text(plant("many") + "properties: [always: n = 0]", encoding="utf-8")
    assert cli("run", "p.yaml", "--scans", 3).exit_code == 0
    proof = cli("prove", "p.yaml")
    assert proof.exit_code == 2 and "too-large" in proof.stderr
