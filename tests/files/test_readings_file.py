import pandas as pd
import pytest

import mplc_lib as mplc
from tests.loggers import SITE, corridor, error, weather


def test_gaps_and_faults_barely_move_the_error():
    faulty = weather().astype(object)
    faulty.iloc[::37, 1], faulty.iloc[5::41, 2], faulty.iloc[7::43, 3] = -999, "ERR", None
    assert error(faulty) == pytest.approx(error(weather()), rel=0.04)


def test_headings_in_capitals_and_a_row_of_totals():
    log = weather().assign(time=range(400)).rename(columns=str.upper).astype(object)
    log.loc[400] = [*log.mean()[:6] + 2, "Total"]
    problem = mplc.read_problem(corridor(6), zones=[1], readings=log, **SITE)
    assert problem.readings.values == pytest.approx(weather().to_numpy())
    assert "1 row(s) with no time" in " ".join(problem.notes)


def test_every_form_of_readings_gives_one_error(tmp_path):
    wide = weather().assign(time=pd.date_range("2024-01-01", periods=400, freq="15min"))
    long = wide.melt("time", var_name="node", value_name="temperature (°C)")
    late = long["time"] + pd.to_timedelta(long["node"].str[1].astype(int), "s")
    forms = [wide, wide.sample(frac=1, random_state=0), long, long.assign(time=late)[::-1]]
    for at, form in enumerate(forms):
        style = {"sep": ";", "decimal": ","} if at % 2 else {}
        form.to_csv(tmp_path / "readings.csv", index=False, **style)
        assert error(tmp_path / "readings.csv") == pytest.approx(error(weather()))
    problem = mplc.read_problem(corridor(6), zones=[1], readings=long, **SITE)
    mplc.save(mplc.solve(problem), tmp_path / "result.json")
    assert "within 0.72 °C for" in str(mplc.load(tmp_path / "result.json"))


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (weather(40), "40 times, too few"),
        (weather()[["m0", "m1"]], "only 2 of 6 nodes"),
        (weather().add_prefix("other "), "a column for each node id"),
        (weather().rename(columns={"m0": "m0 (C)", "m1": "m1 (F)"}), "mixes the units C and F"),
    ],
)
def test_too_little_or_unclear_data_is_refused(readings, message):
    with pytest.raises(mplc.InputError, match=message):
        error(readings)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%d.%m.%Y %H:%M:%S"])
def test_local_dates_with_each_node_on_its_own_second(form):
    long = weather().assign(time=pd.date_range("2024-04-08", periods=400, freq="15min"))
    long = long.melt("time", var_name="node")
    late = long["time"] + pd.to_timedelta(long["node"].str[1].astype(int), "s")
    assert error(long.assign(time=late.dt.strftime(form))) == pytest.approx(error(weather()))
    with pytest.raises(mplc.InputError, match="few times at which several nodes report"):
        error(long.assign(time=[f"row {row}" for row in long.index]))


def test_a_stuck_sensor_is_left_out_and_named():
    stuck = weather()
    stuck.iloc[-60:, 2] = 85
    problem = mplc.read_problem(corridor(6), zones=[1], readings=stuck, **SITE)
    assert "60 of them from m2" in " ".join(problem.notes)
    assert error(stuck) == pytest.approx(error(weather()), rel=0.04)


def test_a_unit_picks_a_column_and_relabels_none():
    long = weather().assign(time=range(400)).melt("time", var_name="id", value_name="air (°C)")
    both = long.assign(**{"humidity (%)": 2 * long["air (°C)"]})
    assert error(both, readings_unit="%") == pytest.approx(2 * error(long))
    with pytest.raises(mplc.InputError, match="pick one by the unit"):
        error(both)
    with pytest.raises(mplc.InputError, match="contradicts"):
        error(long, readings_unit="°F")
