"""For the operator alone: accounts. Data is entered on the site's own pages."""

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin

from workspace.models import User

admin.site.register(User, UserAdmin)
admin.site.site_header = "soilbook operator"
