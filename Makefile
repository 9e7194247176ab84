# These use the sourced ROS if there is one, otherwise Jazzy's wheels. DISTRO=kilted selects Kilted's.
export DISTRO

.PHONY: setup demo test lint pytest benchmarks clean

setup:
	@scripts/setup

demo:
	@PLANNERS=fleet scripts/setup
	@mkdir -p demo
	@scripts/with-ros mothership demo --report demo/report.html

test:
	@scripts/setup --with-test-tools
	@$(MAKE) --no-print-directory -j2 lint pytest

lint:
	scripts/with-ros ruff check .
	scripts/with-ros ruff format --check .
	scripts/with-ros mypy

pytest:
	scripts/with-ros pytest -n 4 --dist loadfile --no-loadscope-reorder

benchmarks:
	@scripts/setup --with-test-tools
	.venv/bin/python -m pip install --quiet -c requirements/constraints.txt -r requirements/benchmarks.txt
	scripts/with-ros python -m benchmarks.page --jobs $(or $(JOBS),1)

clean:
	rm -rf .ros .venv demo
