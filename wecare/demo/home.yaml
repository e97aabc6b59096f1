# The homes of `wecare serve --demo`. Everyone in them is made up, and the numbers are reserved for fiction.
homes:
  - slug: simulated-rose-cottage
    name: Rose Cottage
    timezone: Europe/London
    address: 12 Example Lane
    default_rules: true
    rooms: [Kitchen, Living room, Bedroom, Back bedroom, Bathroom, Hall]
    residents:
      - slug: edith
        name: Edith Marsh
        care_notes: >-
          Hard of hearing on the left, so speak from her right. Allergic to penicillin.
          She worries about Arthur: tell her where he is.
      - slug: arthur
        name: Arthur Marsh
        care_notes: >-
          Takes a blood thinner for an irregular heartbeat. After any knock to the head, call an ambulance.
          He will say that he is fine.
      - slug: nora
        name: Nora Quill
        care_notes: >-
          Walks with a frame since her right hip was replaced. Do not lift her alone.
          Dizzy when she stands up quickly. Her daughter Ruth likes to be told the same day.
    gateways: [simulator]
    sensors:
      - {slug: edith-belt, kind: wearable, resident: edith, device: edith-belt, position: waist, up_axis: "-y"}
      - {slug: edith-battery, kind: battery, resident: edith, device: edith-belt}
      - {slug: edith-sos, kind: sos, resident: edith, device: edith-belt}
      - {slug: edith-tag, kind: tag, resident: edith}
      - {slug: arthur-belt, kind: wearable, resident: arthur, device: arthur-belt, position: waist, up_axis: "-y"}
      - {slug: arthur-battery, kind: battery, resident: arthur, device: arthur-belt}
      - {slug: arthur-sos, kind: sos, resident: arthur, device: arthur-belt}
      - {slug: arthur-tag, kind: tag, resident: arthur}
      - {slug: arthur-heart-rate, kind: heart_rate, resident: arthur}
      - {slug: nora-belt, kind: wearable, resident: nora, device: nora-belt, position: waist, up_axis: "-y"}
      - {slug: nora-battery, kind: battery, resident: nora, device: nora-belt}
      - {slug: nora-sos, kind: sos, resident: nora, device: nora-belt}
      - {slug: nora-tag, kind: tag, resident: nora}
      - {slug: kitchen-reader, kind: reader, room: Kitchen}
      - {slug: kitchen-temperature, kind: temperature, room: Kitchen}
      - {slug: kitchen-smoke, kind: smoke, room: Kitchen}
      - {slug: living-room-reader, kind: reader, room: Living room}
      - {slug: living-room-temperature, kind: temperature, room: Living room}
      - {slug: living-room-humidity, kind: humidity, room: Living room}
      - {slug: bedroom-reader, kind: reader, room: Bedroom}
      - {slug: bedroom-temperature, kind: temperature, room: Bedroom}
      - {slug: back-bedroom-reader, kind: reader, room: Back bedroom}
      - {slug: back-bedroom-temperature, kind: temperature, room: Back bedroom}
      - {slug: bathroom-reader, kind: reader, room: Bathroom}
      - {slug: bathroom-humidity, kind: humidity, room: Bathroom}
      - {slug: bathroom-leak, kind: leak, room: Bathroom}
      - {slug: hall-reader, kind: reader, room: Hall}
      - {slug: front-door, kind: contact, room: Hall}
    cameras:
      - {slug: living-room, room: Living room, visible: during_alarm}
      - {slug: hall, room: Hall, visible: always}
    people: &people
      - {email: demo-carer@wecare.invalid, name: Demo carer, role: admin, phone: "+12025550100"}
      - {email: demo-nurse@wecare.invalid, name: Priya Nair, role: nurse, phone: "+12025550101"}
      - {email: demo-backup@wecare.invalid, name: Tom Reid, role: nurse, phone: "+12025550102"}
      - {email: demo-weekend@wecare.invalid, name: Grace Obi, role: caregiver, phone: "+12025550103"}
    rota: &rota
      - {person: demo-nurse@wecare.invalid, days: [mon, tue, wed, thu, fri], starts: "08:00", ends: "20:00"}
      - {person: demo-weekend@wecare.invalid, days: [sat, sun], starts: "08:00", ends: "20:00"}
      - {person: demo-backup@wecare.invalid, starts: "20:00", ends: "08:00"}
    rules:
      - &fall
        name: Fall
        predefined: fall
        notify: &at-once
          - {people: [on_duty], by: [sms, email]}
          - {after_s: 60, people: [on_duty], by: [voice]}
          - {after_s: 120, people: [demo-carer@wecare.invalid], by: [sms, voice]}
      - &sos {name: SOS, predefined: sos, notify: *at-once}
      - &fire {name: Fire, predefined: fire, notify: *at-once}
      - &offline
        name: Home offline
        predefined: offline
        settings: {after_s: 12}  # Far sooner than a real home would want, so that nobody has to wait.
        notify: &on-duty [{people: [on_duty], by: [sms]}]

  - slug: simulated-willow-court
    name: Willow Court flat
    timezone: Europe/London
    address: Flat 4, 30 Example Road
    default_rules: true
    rooms: [Kitchen, Living room, Bedroom, Bathroom, Hall]
    residents:
      - slug: walter
        name: Walter Finch
        care_notes: >-
          Lives alone. The warden in flat 1 has a key. Type 2 diabetes: if he seems muddled, check his
          blood sugar first. Goes to the lunch club every day.
    gateways: [simulator]
    sensors:
      - {slug: walter-belt, kind: wearable, resident: walter, device: walter-belt, position: waist, up_axis: "-y"}
      - {slug: walter-battery, kind: battery, resident: walter, device: walter-belt}
      - {slug: walter-sos, kind: sos, resident: walter, device: walter-belt}
      - {slug: kitchen-motion, kind: motion, room: Kitchen}
      - {slug: kitchen-temperature, kind: temperature, room: Kitchen}
      - {slug: hob-temperature, kind: temperature, room: Kitchen}
      - {slug: kitchen-leak, kind: leak, room: Kitchen}
      - {slug: living-room-motion, kind: motion, room: Living room}
      - {slug: living-room-temperature, kind: temperature, room: Living room}
      - {slug: bedroom-motion, kind: motion, room: Bedroom}
      - {slug: bedroom-temperature, kind: temperature, room: Bedroom}
      - {slug: bed, kind: bed, room: Bedroom}
      - {slug: bathroom-motion, kind: motion, room: Bathroom}
      - {slug: bathroom-humidity, kind: humidity, room: Bathroom}
      - {slug: hall-motion, kind: motion, room: Hall}
      - {slug: hall-smoke, kind: smoke, room: Hall}
      - {slug: front-door, kind: contact, room: Hall}
    people: *people
    rota: *rota
    rules:
      - *fall
      - *sos
      - *fire
      - *offline
      - name: Hob left on
        urgency: emergency
        when:
          all:
            - {sensor: hob-temperature, above: 35, clear: 30}
            - {resident: walter, is: out}
        notify: *on-duty
