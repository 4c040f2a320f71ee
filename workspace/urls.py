from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from workspace.views import account, files, jobs, projects

urlpatterns = [
    path("", projects.project_list, name="projects"),
    path("login/", LoginView.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", account.account, name="account"),
    path("account/password/", account.ChangePassword.as_view(), name="change-password"),
    path("account/tokens/<int:pk>/revoke/", account.revoke_token, name="revoke-token"),
    path("projects/<slug:slug>/edit/", projects.edit_project, name="edit-project"),
    path("projects/<slug:slug>/members/", projects.members, name="members"),
    path("members/<int:pk>/", projects.change_member, name="change-member"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("files/<int:pk>/", files.source_file, name="source-file"),
]
