# An example for `wecare provision`. Replace the names, addresses and numbers with your own.
homes:
  - slug: elm-house
    name: Elm House
    timezone: Europe/London
    address: 4 Example Road
    rooms: [Kitchen, Bedroom]
    residents:
      - {slug: maud, name: Maud Example}
    gateways: [hub]
    sensors:
      - {slug: belt, kind: wearable, resident: maud, position: waist, up_axis: "-y"}
      - {slug: kitchen-heat, kind: temperature, room: Kitchen}
    people:
      - {email: you@example.org, name: Your name, role: admin, api_token: true}
      - {email: nurse@example.org, name: Day nurse, role: nurse, phone: "+12025550101"}
      - {email: neighbour@example.org, name: Neighbour, role: caregiver, phone: "+12025550102"}
    rules:
      - name: Falls
        predefined: fall
        notify:
          - {people: [nurse@example.org], by: [sms, email]}
          - {after_s: 120, people: [neighbour@example.org], by: [sms]}
      - name: Kitchen fire
        predefined: fire
        room: Kitchen
