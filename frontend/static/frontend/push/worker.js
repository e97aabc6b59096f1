// Shows WeCare's notifications. Its scope is this folder, so it stands between no page and the server.

self.addEventListener("install", () => self.skipWaiting());

self.addEventListener("push", (event) => {
  const { title, body, url, tag, asks } = event.data?.json() ?? {};
  const options = { body, tag, data: { url }, requireInteraction: Boolean(asks) };
  event.waitUntil(self.registration.showNotification(title || "WeCare", options));
});

self.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(self.clients.openWindow(event.notification.data.url || "/"));
});
