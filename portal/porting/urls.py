from django.urls import path

from portal.porting import backups, ports, second_tier

urlpatterns = [
    path("porting/", ports.index, name="porting"),
    path("porting/<int:pk>/", ports.port, name="port"),
    path("porting/<int:pk>/consent/", ports.consent, name="consent-port"),
    path("porting/<int:pk>/accept/", ports.accept, name="accept-port"),
    path("porting/<int:pk>/approve/", ports.approve, name="approve-port"),
    path("porting/<int:pk>/end/", ports.end, name="end-port"),
    path("porting/accounts/<code:account>/", ports.ask, name="request-port"),
    path("porting/accounts/<code:account>/backup/", backups.name, name="name-backup"),
    path("porting/accounts/<code:account>/waive/", backups.waive, name="waive-porting"),
    path("porting/accounts/<code:account>/clients/", second_tier.add, name="add-second-tier"),
    path("porting/accounts/<code:account>/clients/<code:client>/", second_tier.remove, name="remove-second-tier"),
    path("porting/backups/<int:pk>/consent/", backups.consent, name="consent-backup"),
    path("porting/backups/<int:pk>/end/", backups.end, name="end-backup"),
]
