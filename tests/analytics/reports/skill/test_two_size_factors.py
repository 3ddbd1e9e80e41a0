from tests.factories import month_ends, random_returns


def upload(api, names, seed):
    columns = [random_returns(72, seed + place, 0, 3) for place in range(len(names))]
    rows = [
        f"{day:%Y%m}," + ",".join(f"{value:.2f}%" for value in values)
        for day, *values in zip(month_ends(72).tolist(), *columns, strict=True)
    ]
    text = "\n".join([f",{','.join(names)}", *rows])
    return api.post("/api/v1/imports/", {"text": text}, format="multipart").json()["series"]


def test_each_model_keeps_and_uses_its_own_size_factor(api, fund):
    three = upload(api, ["Mkt-RF", "SMB", "HML"], 10)[1]
    five = upload(api, ["Mkt-RF", "SMB", "HML", "RMW", "CMA"], 20)[1]
    assert (five["corrected"], five["id"] != three["id"]) == (0, True)
    for preset, size in (("ff3", three), ("ff5", five)):
        report = api.get(f"/api/v1/funds/{fund.pk}/factor-analysis/", {"preset": preset}).json()
        assert report["loadings"][1]["factor"] == size["id"]
