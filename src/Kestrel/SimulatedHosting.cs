using Conformance.Drivers.Links;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Conformance.Kestrel;

/// <summary>Puts Kestrel on a simulated host.</summary>
public static class SimulatedHosting
{
    /// <summary>
    /// Makes Kestrel listen on <paramref name="host"/>, at the ports that it is configured with and whatever their addresses. Start and
    /// stop the application inside <see cref="SimulatedNetwork.RunAsync"/>.
    /// </summary>
    public static IWebHostBuilder UseSimulatedHost(this IWebHostBuilder builder, SimulatedHost host)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(host);
        return builder.ConfigureServices(services =>
            services.RemoveAll<IConnectionListenerFactory>().AddSingleton<IConnectionListenerFactory>(new SimulatedTransport(host))
        );
    }
}
