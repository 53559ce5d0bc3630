import pickle

import numpy as np
import pytest
import sympy as sp

import mbio
from mbio import Model, ModelError

SIR = Model(
    {"S": "-r*S*I", "I": "r*S*I - a*I", "R": "a*I"},
    {"r": 0.002, "a": 0.45},
    {"S": 762, "I": 1, "R": 0},
)


def test_a_model_never_changes():
    other = SIR.with_parameters(a=1).with_initial({"I": 2})
    assert (other.parameters["a"], other.initial["I"]) == (1, 2)
    assert (SIR.parameters["a"], SIR.initial["I"]) == (0.45, 1)
    with pytest.raises(TypeError):
        SIR.parameters["a"] = 1
    with pytest.raises(AttributeError):
        SIR.states = ()


def test_the_jacobian_is_sympys():
    assert SIR.jacobian == SIR.rhs.jacobian([SIR.symbols[name] for name in SIR.states])


def test_sympy_symbols_with_assumptions_are_the_same_names():
    x, r = sp.symbols("x r", positive=True)
    assert Model({"x": 0.5 * r * x}).rhs == Model({"x": "r*x/2"}).rhs


def test_a_used_model_can_be_pickled():
    end = mbio.simulate(SIR, 5).final
    assert mbio.simulate(pickle.loads(pickle.dumps(SIR)), 5).final == end


def test_a_parameter_that_cancels_needs_no_value():
    model = Model({"v": "v*(r*N - a)/a"}).substitute(r="R*a/N")
    assert set(model.symbols) == {"v", "R"}


def test_equations_are_shown_as_people_write_them():
    assert r"\dot{I} &= r S I - a I" in SIR._repr_latex_()
    shown = Model({"x1": "b*N", "theta_m": "1", "hares": "1"})._repr_latex_()
    for row in (r"\dot{x}_{1} &= b N", r"\dot{\theta}_{m} &= 1", r"\frac{d}{dt}\,hares &= 1"):
        assert row in shown


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: SIR.with_parameters(rr=1), "'rr'. Did you mean 'r'"),
        (lambda: SIR.with_initial(s=1), "'s'. Did you mean 'S'"),
        (lambda: SIR.with_parameters(S=1), "is a state"),
        (lambda: SIR.with_initial(a=1), "is a parameter"),
        (lambda: SIR.with_parameters(a=np.nan), "finite"),
        (lambda: SIR.with_initial(S=np.inf), "finite"),
        (lambda: SIR.with_parameters(a="1"), "real number"),
        (lambda: Model({}), "at least one"),
        (lambda: Model({"x": "A*x"}, {"a": 1}), "'a' has a value, but is in no equation.*'A'"),
        (lambda: Model(["x"]), "dictionary"),
        (lambda: Model({"t": "1"}), "time"),
        (lambda: Model({"<b>": "1"}), "cannot be a name"),
        (lambda: Model({"x": sp.Function("f")(sp.Symbol("x"))}), "cannot compute"),
        (
            lambda: mbio.simulate(Model({"x": "k*x"}, initial={"x": 1}), 1),
            "No value for the parameter 'k'",
        ),
        (lambda: mbio.simulate(Model({"x": "rx + r"}, {"r": 1}, {"x": 1}), 1), r"r\*x"),
        (lambda: mbio.simulate(Model({"x": "x"}), 1), "No initial value for 'x'"),
        (lambda: mbio.simulate(SIR, 1)["i"], "Did you mean 'I'"),
        (lambda: mbio.simulate(SIR, 1).final["i"], "Did you mean 'I'"),
    ],
)
def test_bad_names_and_values(attempt, message):
    with pytest.raises(ModelError, match=message):
        attempt()
