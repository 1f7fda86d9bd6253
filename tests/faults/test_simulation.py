from tests.faults.simulation import Simulation


def pytest_generate_tests(metafunc):
    seed, is_long = metafunc.config.getoption("--seed"), metafunc.config.getoption("--long")
    metafunc.parametrize("seed", [seed] if seed is not None else range(8) if is_long else [1])


def test_the_house_agrees_with_the_model_every_day(db, settings, seed, is_long):
    settings.SHARD_ACCOUNTS = 8
    print(f"Replay with: pytest {__file__} --seed {seed}{' --long' * is_long}")
    simulation = Simulation(seed, days=60 if is_long else 12)
    simulation.run()
    assert set(+simulation.happened) == {"actions", "defaults", "exercises", "fails", "ports"}
