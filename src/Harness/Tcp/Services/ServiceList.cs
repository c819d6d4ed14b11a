namespace Conformance.Harness.Tcp.Services;

/// <summary>The programs on a stack.</summary>
/// <param name="All">The first is the one behind the URL's own port.</param>
/// <param name="ClosedPort">A port on which nothing listens, if the user has named one.</param>
internal sealed record ServiceList(IReadOnlyList<Service> All, ushort? ClosedPort)
{
    public static ServiceList None { get; } = new([], null);

    public Service? On(ushort port) => All.FirstOrDefault(service => service.Port == port);

    /// <summary>Those that may meet a need, the most suitable first.</summary>
    public IEnumerable<Service> For(Need need) =>
        need.Kinds.SelectMany(kind => All.Where(service => service.Kind == kind)).Where(service => service.Offers(need));
}
