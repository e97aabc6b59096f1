# Example alert rules. They expect the scrape job to be called wecare.
groups:
  - name: wecare
    rules:
      - alert: WeCareIsDown
        expr: up{job="wecare"} == 0 or wecare_database_up == 0
        for: 1m
      - alert: WeCarePartIsQuiet
        expr: min by (part) (wecare_pulse_age_seconds{part=~"clock|detection|sending"}) > 60
      - alert: WeCareIsBehind
        expr: max by (work) (wecare_lag_seconds{work!="heart-backlog"}) > 30
        for: 1m
      - alert: WeCareEmergencyIsUnanswered
        expr: max(wecare_open_emergency_age_seconds) > 600
      - alert: WeCareHomeIsUnprotected
        expr: max(wecare_homes_unprotected) > 0
        for: 30m
      - alert: WeCareMessagesFail
        expr: max by (channel) (wecare_recent_deliveries{state="failed"}) > 0
      - alert: WeCareHearsFewWearables
        expr: max(wecare_wearables_heard) < max(wecare_wearables) / 2
        for: 10m
      - alert: WeCareDiskIsFilling
        expr: wecare_data_folder_free_bytes < 2e9 or wecare_retention_lag_seconds > 6 * 3600
      - alert: WeCareBackupIsOld
        expr: min(wecare_pulse_age_seconds{part="backup"}) > 2 * 86400 or absent(wecare_pulse_age_seconds{part="backup"})
        for: 1h
