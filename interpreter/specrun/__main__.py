from specrun.cli import start

start()
