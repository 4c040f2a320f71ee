from django.urls import path

from networks.views import imports, networks, planner, reports, stations, teff

urlpatterns = [
    path("projects/<slug:slug>/", networks.project_page, name="project"),
    path("projects/<slug:slug>/upload/", imports.upload, name="upload"),
    path("projects/<slug:slug>/imports/", imports.import_list, name="imports"),
    path("imports/<int:pk>/", imports.import_page, name="import"),
    path("imports/<int:pk>/conflicts/", imports.conflicts, name="conflicts"),
    path("imports/<int:pk>/undo/", imports.undo, name="undo-import"),
    path("networks/<int:pk>/", networks.network_page, name="network"),
    path("networks/<int:pk>/reports/new/", reports.new_report, name="new-report"),
    path("networks/<int:pk>/teff/", teff.of_network, name="network-teff"),
    path("reports/<int:pk>/", reports.report_page, name="report"),
    path("stations/<int:pk>/", stations.station_page, name="station"),
    path("stations/<int:pk>/depths/", stations.station_depths, name="station-depths"),
    path("stations/<int:pk>/teff/", teff.of_station, name="station-teff"),
    path("stations/<int:pk>/edit/", stations.edit_station, name="edit-station"),
    path("stations/<int:pk>/soil-layers/new/", stations.add_soil_layer, name="add-soil-layer"),
    path("soil-layers/<int:pk>/delete/", stations.delete_soil_layer, name="delete-soil-layer"),
    path("planner/", planner.planner, name="planner"),
]
