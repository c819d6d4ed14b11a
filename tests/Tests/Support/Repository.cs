[assembly: Parallelizable(ParallelScope.Children)]
[assembly: FixtureLifeCycle(LifeCycle.InstancePerTestCase)]

namespace Conformance.Tests.Support;

/// <summary>Where things are in the checkout.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    /// <summary>The built tool.</summary>
    public static string Conform { get; } = Path.Join(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "conform.exe" : "conform");

    public static string PathOf(string relative) => Path.Join(Root, relative);

    private static string FindRoot(string directory) =>
        File.Exists(Path.Join(directory, "Conformance.sln"))
            ? directory
            : FindRoot(Path.GetDirectoryName(directory) ?? throw new DirectoryNotFoundException("no Conformance.sln above the tests"));
}
