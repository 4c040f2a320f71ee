from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from networks.analysis.planner import plan_station
from networks.forms.analysis import PlanForm
from workspace.forms import showing_errors


def planner(request: HttpRequest) -> HttpResponse:
    form, plan = PlanForm({**(plan_station.__kwdefaults__ or {}), **request.GET.dict()}), None
    if form.is_valid():
        with showing_errors(form):
            plan = plan_station(**form.cleaned_data).to_json()
    return render(request, "networks/planner.html", {"form": form, "plan": plan})
