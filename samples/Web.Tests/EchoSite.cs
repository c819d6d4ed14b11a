using Conformance.Drivers.Links;
using Conformance.Kestrel;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Web.Tests;

/// <summary>An ordinary web application. Only the call of UseSimulatedHost knows of the simulation.</summary>
internal static class EchoSite
{
    /// <summary>It answers every request on port 80 with the request's own body.</summary>
    public static async Task<WebApplication> StartAsync(SimulatedHost host, Version http)
    {
        var protocols = http.Major == 2 ? HttpProtocols.Http2 : HttpProtocols.Http1;
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrel(kestrel => kestrel.ListenAnyIP(80, port => port.Protocols = protocols)).UseSimulatedHost(host);
        var site = builder.Build();
        site.Run(EchoAsync);
        await site.StartAsync();
        return site;
    }

    public static HttpClient NewClient(SimulatedHost host, Version http) =>
        new(host.CreateHttpHandler()) { DefaultRequestVersion = http, DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact };

    private static async Task EchoAsync(HttpContext context)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        await context.Response.Body.WriteAsync(body.ToArray());
    }
}
