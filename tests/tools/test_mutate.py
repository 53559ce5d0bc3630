import os

import pytest

from tools.mutate import mutants

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

PAGE = """
```{code-cell} ipython3
import mbio

decay = mbio.Model({"x": "-x", "y": "x"})
chain = mbio.reaction_network({"A <-> B": ("f", "b"), "B ->": "k"})
```

```{code-cell} ipython3
assert mbio.equal(decay.rhs[0], "-x") and decay.rhs[1].subs("x", 1) > 0
assert mbio.equal(chain.rhs[0], "b*B - f*A")
```
"""


def test_only_the_unguarded_terms_survive(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(PAGE)
    (found,) = mutants([page])
    assert len(found) == 7
    assert [mutant.change for mutant in found if not mutant.noticed] == [
        "x times 11/10, in the rate of y",
        "k times 11/10, in B ->",
    ]


def test_a_page_that_fails_unspoilt_is_an_error(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(PAGE.replace("> 0", "< 0"))
    with pytest.raises(AssertionError):
        list(mutants([page]))
