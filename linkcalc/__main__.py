"""Start the command line."""

import gc


def main() -> None:
    # Imports make many objects and no garbage, so collecting during them only slows the start.
    gc.disable()
    try:
        from linkcalc.cli.main import run_app
    except KeyboardInterrupt:
        raise SystemExit(130) from None
    gc.freeze()
    gc.enable()
    run_app()


if __name__ == "__main__":
    main()
