#!/usr/bin/env python
"""Django's own commands, on the installation in SOILBOOK_HOME."""

import sys

from django.core.management import execute_from_command_line

from soilbook.runtime.startup import prepare_home, set_up_django

if __name__ == "__main__":
    prepare_home()
    set_up_django()
    execute_from_command_line(sys.argv)
