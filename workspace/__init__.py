"""What every app uses: projects and roles, source files and jobs."""
