using System.Collections.Concurrent;
using Microsoft.AspNetCore.SignalR;

/// <summary>A hub that knows who is connected, and greets each of them by name.</summary>
class NewsHub : Hub
{
    static readonly ConcurrentDictionary<string, HubCallerContext> connections = new();

    /// <summary>Adds the hub, and the routes with which the checks control it.</summary>
    public static void Map(WebApplication app)
    {
        app.MapHub<NewsHub>("/hub", options => options.CloseOnAuthenticationExpiration = true)
            .RequireAuthorization();
        app.MapGet("/control/connections", Users);
        app.MapGet("/control/close", CloseAll);
        app.MapGet("/control/send", (string text) => Send(app.Services.GetRequiredService<IHubContext<NewsHub>>(), text));
    }

    static IEnumerable<string?> Users() => connections.Values.Select(each => each.UserIdentifier);

    static Task Send(IHubContext<NewsHub> hub, string text) =>
        Task.WhenAll(connections.Values.Select(each =>
            hub.Clients.Client(each.ConnectionId).SendAsync("message", $"{text}, {each.UserIdentifier}")));

    static void CloseAll()
    {
        foreach (var id in connections.Keys)
            if (connections.TryRemove(id, out var connection)) connection.Abort();
    }

    public override Task OnConnectedAsync()
    {
        connections[Context.ConnectionId] = Context;
        return Task.CompletedTask;
    }

    public override Task OnDisconnectedAsync(Exception? exception)
    {
        connections.TryRemove(Context.ConnectionId, out _);
        return Task.CompletedTask;
    }
}
