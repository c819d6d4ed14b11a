using System.Diagnostics.CodeAnalysis;
using Reqnroll.BoDi;
using Reqnroll.Plugins;
using Reqnroll.Utils;

namespace Conformance.Harness.Core.Features;

/// <summary>
/// Lets Reqnroll start inside a single-file executable. Half-way through registering its services it asks for the path of one of .NET's
/// own assemblies, and there that has none. The alternative, unpacking the whole executable at its first start, needs a writable cache.
/// </summary>
internal static class BundledReqnroll
{
    // The other services are named like their interfaces, without the I.
    private static readonly Dictionary<string, string> OddlyNamed = new()
    {
        ["IPluginAssemblyLoader"] = "DotNetCorePluginAssemblyLoader",
        ["ITestRunSettingsProvider"] = "DefaultTestRunSettingsProvider",
        ["IClock"] = "UtcDateTimeClock",
        ["IUserUniqueIdStore"] = "FileUserIdStore",
        ["IAnalyticsTransmitterSink"] = "HttpClientAnalyticsTransmitterSink",
        ["IFormatterLog"] = "NullFormatterLog",
    };

    [UnconditionalSuppressMessage("SingleFile", "IL3000", Justification = "The empty path is what is asked about.")]
    public static bool IsInUse => typeof(Uri).Assembly.Location.Length == 0;

    public static void RegisterTheRest(ObjectContainer container)
    {
        var types = typeof(ObjectContainer).Assembly.GetTypes();
        var classes = types.Where(type => type is { IsClass: true, IsAbstract: false }).ToLookup(type => type.Name);
        foreach (var service in types.Where(type => type is { IsInterface: true, IsGenericType: false } && !container.IsRegistered(type)))
        {
            if (classes[OddlyNamed.GetValueOrDefault(service.Name, service.Name[1..])].FirstOrDefault(service.IsAssignableFrom) is { } type)
                container.RegisterTypeAs(type, service);
        }

        container.RegisterTypeAs<FileSystem, IFileSystem>();
        container.RegisterTypeAs<RuntimePluginTestExecutionLifecycleEvents, RuntimePluginTestExecutionLifecycleEvents>();
    }
}
