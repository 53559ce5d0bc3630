import numpy as np
import pytest
from matplotlib.colors import to_hex

import mbio
from mbio import Model, ModelError, plot

RIVALS = Model({"u": "u*(1 - u/2 - v)", "v": "v*(1 - v/2 - u)"}, initial={"u": 0.1, "v": 0.2})
LOGISTIC = Model({"u": "u*(1 - u)"}, initial={"u": 0.1})


def drawn(ax, gid):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == gid]


def test_a_portrait_marks_equilibria_nullclines_and_the_separatrix():
    ax = plot.phase_portrait(RIVALS)
    assert np.vstack(drawn(ax, "stable")).tolist() == [[0, 2], [2, 0]]
    assert np.vstack(drawn(ax, "unstable")) == pytest.approx(np.array([[0, 0], [2 / 3, 2 / 3]]))
    below, above = sorted(drawn(ax, "separatrix"), key=lambda curve: curve[-1, 0])
    assert below[-1] == pytest.approx(0, abs=1e-3) and above[:, 0] == pytest.approx(above[:, 1])
    (nullcline,) = [c for c in ax.collections if c.get_gid() == "nullcline u"]
    assert nullcline.get_paths()[0].vertices @ [0.5, 1] == pytest.approx(1)


def test_a_separatrix_that_only_touches_an_axis_is_drawn():
    ax = plot.phase_portrait(Model({"u": "-u", "v": "v - u^2"}), (-2, 2), (-1, 2))
    points = np.vstack(drawn(ax, "separatrix"))
    assert (
        points[:, 1] == pytest.approx(points[:, 0] ** 2 / 3, abs=1e-4) and np.ptp(points[:, 0]) > 4
    )


def test_an_orbit_that_blows_up_is_drawn_as_far_as_it_goes():
    ax = plot.phase_portrait(Model({"u": "u^2", "v": "1"}), (0, 5), (0, 2), starts=[(1, 0)], t=3)
    assert np.nanmax(drawn(ax, "orbit")[0][:, 0]) > 5


def test_a_long_orbit_shows_no_corners():
    model = Model({"u": "v", "v": "-u - v"}, initial={"u": 1, "v": 0})
    (orbit,) = drawn(plot.phase_portrait(model, (-1, 1), (-1, 1), t=3000), "orbit")
    assert np.abs(np.diff(orbit, axis=0)).max() < 0.06


def test_every_plot_draws_on_the_axes_that_it_is_given():
    fold = Model({"x": "p - x^2"}, {"p": 1}, {"x": 1})
    for function, *arguments in [
        (plot.time_series, mbio.simulate(RIVALS, 5)),
        (plot.phase_line, LOGISTIC, (0, 2)),
        (plot.phase_portrait, RIVALS),
        (plot.flow_diagram, RIVALS),
        (plot.simplex, mbio.models.selection(np.eye(3))),
        (plot.branch, mbio.continue_equilibrium(fold, "p", (-1, 2))),
        (plot.field, mbio.simulate_diffusion(LOGISTIC, 1, {"u": 1}, 1, cells=5)),
    ]:
        (ax,) = plot.panels(1)
        assert function(*arguments, ax=ax) is ax and ax.has_data()
        ax.figure.canvas.draw()


def test_a_branch_is_solid_where_stable():
    ax = plot.branch(
        mbio.continue_equilibrium(Model({"x": "p - x^2"}, {"p": 1}, {"x": 1}), "p", (-1, 2))
    )
    assert drawn(ax, "stable")[0][:, 1].min() > -1e-9 < -drawn(ax, "unstable")[0][:, 1].max()
    assert drawn(ax, "fold")[0] == pytest.approx(0, abs=1e-9)


def test_the_simplex_shows_a_continuum_as_a_line():
    fitness = [[1, 1, 2], [1, 1, 2], [2, 2, 1]]
    ax = plot.simplex(
        mbio.models.selection(fitness), equilibria=mbio.models.selection_equilibria(fitness)
    )
    (line,) = [points for points in drawn(ax, "stable") if len(points) == 2]
    assert line[:, 1] == pytest.approx(np.sqrt(3) / 4)
    assert [orbit[-1, 1] for orbit in drawn(ax, "orbit")] == pytest.approx(
        [line[0, 1]] * 10, abs=1e-4
    )


def test_a_flow_diagram_has_one_arrow_for_each_flow():
    ax = plot.flow_diagram(Model({"S": "b - r*S*I", "I": "r*S*I - (a + m)*I", "R": "a*I"}))
    arrows = {patch.get_gid() for patch in ax.patches} - {None}
    assert arrows == {"None -> S", "S -> I", "I -> R", "I -> None"}
    assert "$r S I$" in [text.get_text() for text in ax.texts]


def test_a_box_takes_the_colour_that_is_given():
    boxes = plot.flow_diagram(RIVALS, colors={"v": "#00ff00"}).patches[:2]
    assert [to_hex(box.get_edgecolor()) for box in boxes] == ["#0072b2", "#00ff00"]


def test_two_blues_are_kept_apart():
    chain = Model({"A": "-A", "B": "A - B", "C": "B"}, initial={"A": 1, "B": 0, "C": 0})
    used = {to_hex(line.get_color()) for line in plot.time_series(mbio.simulate(chain, 1)).lines}
    assert len(used) == 3 and not {"#0072b2", "#56b4e9"} <= used


def test_odd_names_can_be_drawn():
    model = Model({"a_": "-a_", "größe__x": "1"}, initial={"a_": 1, "größe__x": 0})
    ax = plot.time_series(mbio.simulate(model, 1))
    ax.figure.canvas.draw()
    assert len(ax.get_legend().texts) == 2


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: plot.phase_portrait(LOGISTIC), "two states"),
        (lambda: plot.phase_portrait(RIVALS, (1, 1)), "empty"),
        (lambda: plot.phase_line(RIVALS, (0, 1)), "one state"),
        (lambda: plot.time_series(RIVALS), "mbio.simulate"),
        (lambda: plot.simplex(RIVALS), "three states"),
        (lambda: plot.simplex(Model({"a": "1", "b": "1", "c": "1"})), "does not stay at 1"),
        (lambda: plot.branch(RIVALS), "continue_equilibrium"),
        (lambda: plot.field(RIVALS), "simulate_diffusion"),
        (lambda: plot.flow_diagram(RIVALS, {"u": (0, 0), "v": (0, 0)}), "overlaps"),
        (lambda: plot.flow_diagram(RIVALS, colors={"U": "C0"}), "Did you mean 'u'"),
        (lambda: plot.flow_diagram(RIVALS, colors={"u": "blau"}), "not a colour"),
    ],
)
def test_bad_requests(attempt, message):
    with pytest.raises(ModelError, match=message):
        attempt()
