import pytest

import shopwright as sw

from support import ROOT, shop_with_fields, step


def test_a_flow_shop_keeps_its_dates_as_a_job_shop_and_back(tmp_path):
    line = sw.read(ROOT / "examples" / "print_works.json")
    as_shop = sw.read(ROOT / "examples" / "print_works.json", "job_shop")
    (tmp_path / "shop.json").write_text(as_shop.model_dump_json(exclude_none=True))
    assert sw.read(tmp_path / "shop.json", "flow_shop") == line
    lagging = shop_with_fields(({}, step("A", 1, lag=1), ("B", 1)))
    (tmp_path / "shop.json").write_text(lagging.model_dump_json(exclude_none=True))
    with pytest.raises(sw.InputError, match="J1 has 'lag'"):
        sw.read(tmp_path / "shop.json", "flow_shop")
