# The home of `wecare serve --demo`. Everyone in it is made up, and the numbers are reserved for fiction.
homes:
  - slug: simulated-rose-cottage
    name: Rose Cottage
    timezone: Europe/London
    address: 12 Example Lane
    rooms: [Kitchen, Living room, Bedroom]
    residents:
      - {slug: edith, name: Edith Marsh}
      - {slug: arthur, name: Arthur Marsh}
      - {slug: nora, name: Nora Quill}
    gateways: [simulator]
    sensors:
      - {slug: edith-belt, kind: wearable, resident: edith, position: waist, up_axis: "-y"}
      - {slug: arthur-belt, kind: wearable, resident: arthur, position: waist, up_axis: "-y"}
      - {slug: nora-belt, kind: wearable, resident: nora, position: waist, up_axis: "-y"}
    people:
      - {email: demo-carer@wecare.invalid, name: Demo carer, role: caregiver}
      - {email: demo-nurse@wecare.invalid, name: Demo nurse, role: nurse, phone: "+12025550101"}
      - {email: demo-backup@wecare.invalid, name: Demo backup nurse, role: nurse, phone: "+12025550102"}
    rules:
      - name: Fall
        predefined: fall
        notify:
          - {people: [demo-nurse@wecare.invalid], by: [sms, email]}
          - {after_s: 120, people: [demo-backup@wecare.invalid], by: [sms]}
