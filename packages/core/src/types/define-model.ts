import type { Behaviour, Capture, Captured, ModelOptions, Settings, Validation } from './definition.js';
import type { FieldMap } from './field.js';
import type {
  Inherited,
  Parents,
  Redeclared,
  Resolved,
  ResolvedStatics,
  SettingName,
} from './inheritance.js';
import type { AbstractPlainModel, PlainInstance, PlainModel } from './model.js';
import type { Empty } from './objects.js';
import type { AddsOf, Conventions, Plugin } from './plugin.js';

/** The definition of a model. The conditional type drops this alias, so declaration files need no name for it. */
type Define<P, Adds, Fields, Omitted, Methods, Computed> = [P] extends [unknown]
  ? {
      fields: Resolved<P, Adds, 'fields', Fields, Omitted>;
      methods: Resolved<P, Adds, 'methods', Methods>;
      computed: Resolved<P, Adds, 'computed', Computed>;
    }
  : never;

/** The type of `defineModel`. `FactoryAdds` is what the plugins of its factory add. */
export interface DefineModel<FactoryAdds = never> {
  /** Builds a class with validated fields from a definition. All its faults come in one `ModelDefinitionError`. */
  // biome-ignore lint/style/useShorthandFunctionType: editors show the comment of a call signature.
  <
    const P extends Parents = [],
    Abstract extends boolean = false,
    Fields extends FieldMap = Empty,
    Omitted extends keyof Inherited<P, 'fields'> = never,
    const Constants extends object = Empty,
    const Plugins extends readonly Plugin[] = [],
    Methods extends object = Empty,
    Computed extends object = Empty,
    Statics extends object = Empty,
    MethodsAbove = Empty,
    ComputedAbove = Empty,
    Whole = never,
  >(
    name: string,
    definition: ModelOptions<P, Abstract, Fields, Omitted, Constants, Plugins> &
      Behaviour<
        Methods,
        Computed,
        Statics,
        PlainInstance<
          Define<
            P,
            FactoryAdds | AddsOf<Plugins>,
            Fields,
            Omitted,
            Captured<Whole, 'methods', MethodsAbove>,
            Captured<Whole, 'computed', ComputedAbove>
          >
        >,
        PlainModel<Define<P, FactoryAdds | AddsOf<Plugins>, Fields, Omitted, Methods, Computed>> &
          ResolvedStatics<P, FactoryAdds | AddsOf<Plugins>, Statics & Constants>
      > &
      Validation<
        MethodsAbove,
        ComputedAbove,
        PlainInstance<Define<P, FactoryAdds | AddsOf<Plugins>, Fields, Omitted, MethodsAbove, ComputedAbove>>
      > &
      Capture<Whole> &
      Settings<SettingName<P, FactoryAdds | AddsOf<Plugins>>>,
  ): ([Abstract] extends [true]
    ? AbstractPlainModel<
        Define<P, FactoryAdds | AddsOf<Plugins>, Fields, Omitted, Methods, Computed>,
        Redeclared<P, Omitted | keyof (Fields & Methods & Computed & Statics & Constants)>,
        SettingName<P, FactoryAdds | AddsOf<Plugins>>
      >
    : PlainModel<Define<P, FactoryAdds | AddsOf<Plugins>, Fields, Omitted, Methods, Computed>>) &
    ResolvedStatics<P, FactoryAdds | AddsOf<Plugins>, Statics & Constants>;
}

/** The type of `createModelFactory`. */
export type CreateModelFactory = <const Plugins extends readonly Plugin[] = []>(
  conventions?: Conventions<Plugins>,
) => DefineModel<AddsOf<Plugins>>;
