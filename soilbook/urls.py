from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.routers import DefaultRouter

from networks.api import views as networks
from networks.api.imports import ConflictViewSet, ImportViewSet, UploadViewSet
from workspace.api import views as workspace

_router = DefaultRouter()
_router.include_format_suffixes = False
for _prefix, _viewset in {
    "projects": workspace.ProjectViewSet,
    "members": workspace.MemberViewSet,
    "files": workspace.SourceFileViewSet,
    "jobs": workspace.JobViewSet,
    "networks": networks.NetworkViewSet,
    "stations": networks.StationViewSet,
    "soil-layers": networks.SoilLayerViewSet,
    "series": networks.SeriesViewSet,
    "reports": networks.ReportViewSet,
    "imports": ImportViewSet,
    "conflicts": ConflictViewSet,
}.items():
    _router.register(_prefix, _viewset, basename=_prefix)

_api = [
    path("projects/<slug:slug>/imports/", UploadViewSet.as_view({"post": "upload"}), name="upload"),
    path("planner/", networks.PlannerView.as_view(), name="planner"),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerView.as_view(url_name="api:schema"), name="docs"),
    *_router.urls,
]

urlpatterns = [
    path("", include("workspace.urls")),
    path("", include("networks.urls")),
    path("api/v1/", include((_api, "api"))),
    path("admin/", admin.site.urls),
]
