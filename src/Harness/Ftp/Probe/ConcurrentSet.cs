using System.Collections.Concurrent;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>A set that scenarios on several threads can add to.</summary>
internal sealed class ConcurrentSet<T>
    where T : notnull
{
    private readonly ConcurrentDictionary<T, bool> _items = new();

    public IEnumerable<T> Items => _items.Keys;

    /// <summary>False if it was there already.</summary>
    public bool Add(T item) => _items.TryAdd(item, true);

    public bool Contains(T item) => _items.ContainsKey(item);
}
