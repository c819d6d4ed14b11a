using System.Reflection;

namespace Conformance.Harness.Core.Features;

/// <summary>
/// Names the protocol that a class of steps, or a target, belongs to. A scenario runs only against a target whose protocol has
/// all of its steps, so two protocols may use the same words. Steps without this attribute belong to every protocol.
/// </summary>
/// <param name="name">In lower case. On a target it is also the scheme of the target's URLs.</param>
[AttributeUsage(AttributeTargets.Class)]
public sealed class ProtocolAttribute(string name) : Attribute
{
    /// <summary>The protocol's name, such as "ftp".</summary>
    public string Name => name;

    internal static string? Of(Type type) => type.GetCustomAttribute<ProtocolAttribute>()?.Name;
}
