PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(shell find hybrid/engine -name '*.pyx' -o -name '*.pxd')

QUIETLY = >.venv/setup.log 2>&1 || { cat .venv/setup.log; false; }

.PHONY: demo test lint bench differential sanitize setup clean

demo: setup
	@mkdir -p results/demo
	@cd results/demo && for example in roster tour job_shop timetable; do \
		printf '\n== examples/%s.py\n' $$example; \
		../../$(BIN)/python ../../examples/$$example.py || exit; done
	@printf '\nThe pictures are in results/demo.\n'

test: setup
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

bench: setup
	$(BIN)/python benchmarks/regression.py $(FLAGS)

differential: setup
	$(BIN)/python tests/differential.py --models 100000 --time-limit 0.5

# The engine's tests on a second build, with bounds checks, AddressSanitizer and UBSan.
sanitize: .venv/installed
	mkdir -p build/checked
	tar -c --exclude='*.so' hybrid tests benchmarks setup.py pyproject.toml README.md LICENSE | tar -x -C build/checked
	cd build/checked && HYBRID_CHECKED=1 ../../$(BIN)/python setup.py -q build_ext --inplace
	cd build/checked && ASAN_OPTIONS=detect_leaks=0 PYTHONMALLOC=malloc \
		LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so.6)" \
		../../$(BIN)/python -m pytest -q --capture=sys tests/engine tests/search tests/learn tests/test_enumerate.py

lint: setup
	$(BIN)/python -m pip install -q ruff mypy cython-lint import-linter
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(KERNELS)
	$(BIN)/mypy
	$(BIN)/lint-imports

# An editable install gets no bytecode from pip, and start-up is most of an easy solve.
setup: .venv/built
	@$(BIN)/python -m compileall -q hybrid

.venv/installed: pyproject.toml
	@echo "Installing into .venv and compiling, which takes a few minutes..."
	@test -x $(BIN)/python || $(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --upgrade pip 'setuptools>=77' 'Cython>=3.3.1' $(QUIETLY)
	@$(BIN)/python -m pip install --no-build-isolation -e '.[test]' $(QUIETLY)
	@touch $@ .venv/built

.venv/built: .venv/installed setup.py $(KERNELS) hybrid/engine/_intrinsics.h
	@echo "Compiling..."
	@$(BIN)/python setup.py -q build_ext --inplace $(QUIETLY)
	@touch $@

clean:
	rm -rf .venv build *.egg-info hybrid/engine/*.so hybrid/engine/*/*.so
