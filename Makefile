# Every target first installs what it lacks. See docs/development.md.
TOOL := scripts/tool
OPTIONS := -q -n auto --dist loadfile
PYTEST := $(TOOL) pytest $(OPTIONS)
WITHOUT_QGIS := tests/science tests/formats tests/workflows tests/reports tests/test_wording.py
WITHOUT_QGIS += tests/released/test_python_names.py tests/released/test_stored_files.py
WITHOUT_QGIS += tests/project/test_python_api.py tests/project/test_zip.py

# Settings reach the commands through the environment, so paths may hold spaces and quotes.
export SCENE WEATHER PIXELS OUT
option = $(if $($(1)),$(2) "$$$(1)")

.PHONY: test lint test-new-qgis test-new-libraries test-old-libraries test-windows
.PHONY: demo zip docs screenshots bench accuracy

test: lint
	$(PYTEST) $(or $(T),tests)

lint:
	$(TOOL) ruff check .
	$(TOOL) ruff format --check .
	$(TOOL) mypy -p etkit
	$(TOOL) lint-imports --no-cache

test-new-qgis:
	scripts/in-debian 13 $(PYTEST) $(or $(T),tests)

test-new-libraries:
	scripts/in-debian 13 env ETKIT_LIBRARIES=newest $(PYTEST) $(or $(T),$(WITHOUT_QGIS))

test-old-libraries:
	scripts/in-debian 11 env ETKIT_LIBRARIES=oldest $(PYTEST) $(or $(T),$(WITHOUT_QGIS))

# Capturing by file descriptor would leave child processes with invalid handles on Windows.
test-windows:
	scripts/windows-python -m pytest $(OPTIONS) --capture=sys --color=no \
	    $(addprefix etkit/,$(or $(T),$(WITHOUT_QGIS)))

demo:
	$(TOOL) python -m etkit.scripts.demo $(call option,SCENE,--scene) $(call option,WEATHER,--weather)

zip:
	python3 scripts/build_zip.py

docs:
	$(TOOL) python -m etkit.scripts.toolbox_reference
	$(TOOL) python -m etkit.scripts.python_reference

screenshots:
	$(TOOL) python -m etkit.scripts.screenshots

bench:
	scripts/install-packages grass-core time
	$(TOOL) python -m etkit.benchmarks $(ONLY)

accuracy:
	$(TOOL) python -m etkit.scripts.accuracy $(call option,PIXELS,--pixels) $(call option,OUT,--out)
